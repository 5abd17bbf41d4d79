import { type ReactElement, useEffect, useMemo } from 'react';
import type { TreeNode } from '../../shared/app/api.ts';
import { countFrames } from '../../shared/app/frame-ranges.ts';
import { plural } from '../../shared/text/format.ts';
import { runCommand } from '../state/commands.ts';
import { complain, selectedNode, setApp, useApp, useView } from '../state/store.ts';
import { cancelJob } from '../state/views.ts';
import { SeverityIcon } from '../widgets/SeverityIcon.tsx';

const MESSAGE_LIFETIME = { plain: 6000, error: 15_000 };

function rangeText({ offset, length, mask, bitOffset, bitLength }: TreeNode): string {
  if (length === 0) return 'not on the wire';
  const first = offset + (bitOffset >> 3);
  if (mask !== 0)
    return bitLength === 1
      ? `bit ${bitOffset & 7} of octet ${first}`
      : `${bitLength} bits from bit ${bitOffset & 7} of octet ${first}`;
  return length === 1 ? `octet ${offset}` : `octets ${offset}–${offset + length - 1} (${plural(length, 'byte')})`;
}

function Subject(): ReactElement | null {
  const message = useApp((app) => app.message);
  const node = useView(selectedNode);
  const notices = useView(({ status }) => status?.notices.join(' '));
  useEffect(() => {
    const timer =
      message &&
      setTimeout(() => setApp({ message: undefined }), MESSAGE_LIFETIME[message.isError ? 'error' : 'plain']);
    return () => clearTimeout(timer);
  }, [message]);
  if (message) {
    return (
      <span className={message.isError ? 'problem' : undefined} title={message.text}>
        {message.isError && <SeverityIcon severity="error" />} {message.text}
      </span>
    );
  }
  if (!node) return <span title={notices}>{notices}</span>;
  return (
    <span>
      <code>{node.name}</code> · {rangeText(node)}
      {node.spec && ` · ${node.spec}`}
    </span>
  );
}

export function StatusBar(): ReactElement {
  const status = useView((view) => view.status);
  const filtered = useView((view) => view.filter !== '');
  const selection = useView((view) => view.selection);
  const selected = useMemo(() => countFrames(selection), [selection]);
  const marked = useView((view) => view.marks.size);
  const count = (label: string, value: number): string => `${label}: ${value.toLocaleString('en')}`;
  const counts = status && [
    count('Frames', status.frameCount),
    filtered && count('Displayed', status.rowCount),
    selected > 1 && count('Selected', selected),
    marked > 0 && count('Marked', marked),
  ];
  return (
    <footer className="status">
      <div className="grow subject" role="status">
        <Subject />
      </div>
      {status?.jobs
        .filter(({ kind }) => kind !== 'health')
        .map(({ kind, id, label, progress }) => (
          <div key={`${kind} ${id}`} className="job">
            {label}
            <progress value={progress} aria-label={label} />
            <button
              type="button"
              className="link"
              aria-label={`Cancel ${label.toLowerCase()}`}
              onClick={() => cancelJob(kind, id).catch(complain)}
            >
              Cancel
            </button>
          </div>
        ))}
      {status && (
        <button
          type="button"
          className="quiet format"
          title={status.evidence.join('\n') || 'File properties'}
          onClick={() => runCommand('properties')}
        >
          {status.description}
        </button>
      )}
      <div className="counts">{counts?.filter(Boolean).join(' · ')}</div>
    </footer>
  );
}
