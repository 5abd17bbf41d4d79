import { type ReactElement, useRef } from 'react';
import type { HealthCell } from '../../shared/app/api.ts';
import { plural } from '../../shared/text/format.ts';
import { engine } from '../host/index.ts';
import { runCommand } from '../state/commands.ts';
import { goToFault } from '../state/going.ts';
import { complain, useApp, useView } from '../state/store.ts';
import { useAnswer } from '../widgets/use-answer.ts';
import { rowAfterKey } from '../widgets/use-virtual-rows.ts';

const CELL_COUNT = 240;
const STATES = { synchronized: 'In frame', unsynchronized: 'Not yet in sync', idle: 'Idle', gap: 'Gap' };
const EVENTS = { corrected: 'Corrected header', badCrc: 'Bad CRC' };

function stateOf({ gapOctets, unsynchronized, frames }: HealthCell): keyof typeof STATES {
  return gapOctets > 0 ? 'gap' : unsynchronized > 0 ? 'unsynchronized' : frames > 0 ? 'synchronized' : 'idle';
}

function describe(cell: HealthCell): string {
  const events = [
    cell.badCrc > 0 && plural(cell.badCrc, 'bad CRC'),
    cell.corrected > 0 && plural(cell.corrected, 'corrected header'),
    cell.gapOctets > 0 && `${plural(cell.gapOctets, 'octet')} in no frame`,
  ].filter(Boolean);
  return `Offset ${cell.offset}: ${events.join(', ') || STATES[stateOf(cell)].toLowerCase()}; frame ${cell.frame}`;
}

/** The whole input from left to right: where the line was in frame, and where it was damaged. */
export function HealthStrip(): ReactElement {
  const active = useApp((app) => app.active);
  const source = useView(({ status }) => status?.sourceId);
  const revision = useView(({ status }) => status?.answersRevision);
  const frame = useView(({ detail }) => detail?.frame ?? 0);
  const { value: cells = [] } = useAnswer(`${active} ${source}`, () => engine().health(active, CELL_COUNT), revision);
  const strip = useRef<HTMLDivElement>(null);
  const exact = cells.findIndex((cell) => cell.frame === frame && (cell.badCrc > 0 || cell.corrected > 0));
  const here =
    exact >= 0
      ? exact
      : Math.max(
          0,
          cells.findIndex((cell) => cell.frame >= frame),
        );
  const stops = (): HTMLElement[] => [
    ...(strip.current?.querySelectorAll<HTMLElement>('.corrected, .badCrc, .gap, [tabindex="0"]') ?? []),
  ];

  return (
    <section className="health" aria-label="Line health">
      <div
        ref={strip}
        className="strip"
        role="toolbar"
        aria-label="The line from start to end; the arrow keys go from fault to fault"
        onKeyDown={({ key, target }) => {
          const all = stops();
          const along = { ArrowRight: 'ArrowDown', ArrowLeft: 'ArrowUp' }[key] ?? key;
          all[rowAfterKey(along, all.indexOf(target as HTMLElement), all.length, 10) ?? -1]?.focus();
        }}
      >
        {cells.map((cell, place) => (
          <button
            key={cell.offset}
            type="button"
            className={[
              stateOf(cell),
              cell.badCrc > 0 ? 'badCrc' : cell.corrected > 0 && 'corrected',
              place === here && 'here',
            ]
              .filter(Boolean)
              .join(' ')}
            title={describe(cell)}
            aria-label={describe(cell)}
            tabIndex={place === here ? 0 : -1}
            onClick={() => cell.frame > 0 && goToFault(cell.frame).catch(complain)}
          />
        ))}
      </div>
      <div className="legend">
        {Object.entries({ ...STATES, ...EVENTS }).map(([kind, text]) => (
          <span key={kind}>
            <i className={kind} />
            {text}
          </span>
        ))}
        <button type="button" className="link" onClick={() => runCommand('lineHealth')}>
          Counts and error rate
        </button>
      </div>
    </section>
  );
}
