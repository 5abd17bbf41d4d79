import type { StreamPiece } from '../shared/app/api.ts';
import type { Capture } from '../shared/decoding/capture.ts';
import type { Registry } from '../shared/decoding/registry.ts';
import { mergeWants } from '../shared/dissection/selection.ts';
import { UserError } from '../shared/errors.ts';
import type { Output } from '../shared/export/output.ts';
import { reportText } from '../shared/export/report-text.ts';
import type { FrameWriter } from '../shared/export/writer.ts';
import { compileFilter } from '../shared/filter/filter.ts';
import { startStatistic, statisticsOf } from '../shared/reports/catalog.ts';
import { Follower } from '../shared/reports/follow.ts';
import { dotted, dumpLines } from '../shared/text/dump.ts';
import { hexOctets } from '../shared/text/format.ts';

const RULE = `${'='.repeat(67)}\n`;
const FOLLOW_USAGE = 'follow,tcp|udp,ascii|hex|raw,STREAM';

export function statisticsHelp(registry: Registry): string {
  const usages = statisticsOf(registry).map(({ name, title, parameter }) => [
    `${name}${parameter ? `[,${parameter.usage}]` : ''}[,FILTER]`,
    title,
  ]);
  return [...usages, [FOLLOW_USAGE, 'Follow stream']]
    .map(([usage, title]) => `  ${usage.padEnd(44)}${title}\n`)
    .join('');
}

/** Prints a stream as it is read, in tshark's layout: the second end's data is indented by a tab. */
function followWriter(argument: string, out: Output, registry: Registry): FrameWriter {
  const [, protocol, mode, index] = /^follow,(tcp|udp),(ascii|hex|raw),(\d+)$/.exec(argument) ?? [];
  if (!protocol) throw new UserError(`Write it as -z ${FOLLOW_USAGE}, not "${argument}".`);
  const follower = new Follower(registry, { protocol: protocol as 'tcp' | 'udp', index: Number(index) });
  const offsets = [0, 0];
  let begun = false;
  const begin = (): void => {
    const [first = ':0', second = ':0'] = follower.ends;
    if (!begun)
      out.text(
        `\n${RULE}Follow: ${protocol},${mode}\nFilter: ${protocol}.stream eq ${index}\nNode 0: ${first}\nNode 1: ${second}\n`,
      );
    begun = true;
  };
  const print = ({ side, bytes, missing }: StreamPiece): void => {
    const indent = side === 1 ? '\t' : '';
    const offset = offsets[side] + missing;
    offsets[side] = offset + bytes.length;
    begin();
    if (missing > 0) out.text(`${indent}[${missing} bytes missing in capture file]\n`);
    if (bytes.length === 0) return;
    if (mode === 'ascii') out.text(`${indent}${bytes.length}\n${dotted(bytes, true)}\n`);
    else if (mode === 'raw') out.text(`${indent}${hexOctets(bytes)}\n`);
    else for (const line of dumpLines(bytes, offset, 8)) out.text(`${indent}${line}\n`);
  };
  return {
    wants: follower.wants,
    write: (packet) => follower.advance(packet).forEach(print),
    end() {
      follower.rest().forEach(print);
      begin();
      out.text(RULE);
    },
  };
}

/** The writer for one `-z` argument. */
export function statisticWriter(argument: string, out: Output, capture: Capture): FrameWriter {
  if (argument.startsWith('follow')) return followWriter(argument, out, capture.registry);
  const { tally, filter: text } = startStatistic(capture, argument);
  const filter = compileFilter(text, capture.registry);
  return {
    wants: mergeWants([tally.wants, filter]),
    write: (packet) => (filter.matches(packet) ? tally.add(packet) : tally.skip?.(packet)),
    skip: tally.skip?.bind(tally),
    end: () =>
      out.text(
        tally
          .result()
          .map((table) => `\n${reportText(table)}`)
          .join(''),
      ),
  };
}
