import { type ReactElement, useEffect, useState } from 'react';
import type { CaptureContent, ExportFormat, FrameChoice } from '../../shared/app/api.ts';
import { countFrames } from '../../shared/app/frame-ranges.ts';
import { plural } from '../../shared/text/format.ts';
import { engine } from '../host/index.ts';
import { EXPORT_FORMATS, exportFrames } from '../state/saving.ts';
import { complain, useApp, useView } from '../state/store.ts';
import { useAnswer } from '../widgets/use-answer.ts';
import { Dialog } from './Dialog.tsx';

interface CaptureChoicesProps {
  frames: FrameChoice;
  content: CaptureContent;
  onChange(content: CaptureContent): void;
}

function CaptureChoices({ frames, content, onChange }: CaptureChoicesProps): ReactElement {
  const active = useApp((app) => app.active);
  const { innerIp = false, withoutPieces = false } = content;
  const { value: pieces, waiting } = useAnswer(`${frames.kind} ${innerIp}`, () =>
    engine().countPieces(active, frames, innerIp),
  );
  useEffect(() => () => void engine().cancel(active, 'pieces'), [active]);
  const howMany = waiting || pieces === undefined ? 'any frames' : `the ${plural(pieces, 'other frame')}`;
  const hasNone = pieces === 0 && !waiting;
  return (
    <fieldset>
      <legend>In the capture file</legend>
      <label className="inline">
        <input
          type="checkbox"
          checked={!withoutPieces && !hasNone}
          disabled={hasNone}
          onChange={() => onChange({ ...content, withoutPieces: !withoutPieces })}
        />
        {hasNone ? 'These frames were reassembled from no others' : `Also ${howMany} that these were reassembled from`}
      </label>
      <label className="inline">
        <input type="checkbox" checked={innerIp} onChange={() => onChange({ ...content, innerIp: !innerIp })} />
        Only the IP packets inside the frames, which any program can read
      </label>
    </fieldset>
  );
}

export function ExportDialog(): ReactElement {
  const { status, selection, marks, sorting } = useView((view) => view);
  const [format, setFormat] = useState<ExportFormat>('json');
  const [kind, setKind] = useState<FrameChoice['kind']>('displayed');
  const [content, setContent] = useState<CaptureContent>({});
  const isCapture = format === 'pcap' || format === 'pcapng';
  const frames: FrameChoice = kind === 'selected' ? { kind, frames: selection } : { kind };
  const ranges: [FrameChoice['kind'], string, number][] = [
    ['all', 'All', status?.frameCount ?? 0],
    ['displayed', 'Displayed', status?.rowCount ?? 0],
    ['selected', 'Selected', countFrames(selection)],
    ['marked', 'Marked', marks.size],
  ];
  // The dialog closes at once; the status bar shows the progress and can cancel.
  const start = (): void => void exportFrames(format, frames, isCapture ? content : {}).catch(complain);
  return (
    <Dialog title="Export frames" action="Save…" onSubmit={start}>
      <div className="columns">
        <fieldset>
          <legend>Format</legend>
          {(Object.keys(EXPORT_FORMATS) as ExportFormat[]).map((choice) => (
            <label key={choice} className="inline">
              <input type="radio" name="format" checked={format === choice} onChange={() => setFormat(choice)} />
              {EXPORT_FORMATS[choice].title}
            </label>
          ))}
        </fieldset>
        <fieldset>
          <legend>Frames</legend>
          {ranges.map(([choice, text, count]) => (
            <label key={choice} className="inline">
              <input
                type="radio"
                name="frames"
                checked={kind === choice}
                disabled={count === 0 && kind !== choice}
                onChange={() => setKind(choice)}
              />
              {text} ({count.toLocaleString('en')})
            </label>
          ))}
        </fieldset>
      </div>
      <div className="particulars">
        {isCapture && <CaptureChoices frames={frames} content={content} onChange={setContent} />}
        {sorting && (
          <p>
            They are written in the order of the {format === 'csv' || format === 'text' ? 'sorted list' : 'capture'}.
          </p>
        )}
      </div>
    </Dialog>
  );
}
