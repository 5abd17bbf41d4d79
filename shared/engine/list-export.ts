import type { ListLayout } from '../app/api.ts';
import type { Capture } from '../decoding/capture.ts';
import { COLUMN_FIELDS } from '../dissection/frame-layer.ts';
import { mergeWants } from '../dissection/selection.ts';
import { CSV, quoted } from '../export/fields.ts';
import type { Output } from '../export/output.ts';
import { textWriter } from '../export/text.ts';
import type { FrameWriter } from '../export/writer.ts';
import { Cells } from './rows.ts';

// The exports that hold the list's own columns.

/** The widths of tshark's summary line; a negative one pads on the right. */
const WIDTHS: Readonly<Record<string, number>> = {
  [COLUMN_FIELDS['No.'].name]: 5,
  [COLUMN_FIELDS.Time.name]: 10,
  [COLUMN_FIELDS.Source.name]: 12,
  [COLUMN_FIELDS.Destination.name]: -12,
};

export function cellsFor(capture: Capture, { columns, timeMode }: ListLayout): Cells {
  return new Cells(
    capture,
    columns.map(({ field }) => field),
    timeMode,
  );
}

export function listCsvWriter(out: Output, capture: Capture, layout: ListLayout): FrameWriter {
  const cells = cellsFor(capture, layout);
  const writeLine = (texts: readonly string[]): void =>
    out.text(`${texts.map((text) => quoted(text, CSV.quote)).join(CSV.separator)}\n`);
  writeLine(layout.columns.map(({ title }) => title));
  return { wants: cells.wants, write: (packet) => writeLine(cells.of(packet)) };
}

function summaryLine({ columns }: ListLayout, texts: readonly string[]): string {
  const parts = columns.map(({ field }, column) => {
    const width = WIDTHS[field] ?? 0;
    const padded = width < 0 ? texts[column].padEnd(-width) : texts[column].padStart(width);
    if (field !== COLUMN_FIELDS.Destination.name || columns[column - 1]?.field !== COLUMN_FIELDS.Source.name)
      return padded;
    return `${texts[column] || texts[column - 1] ? '→' : ' '} ${padded}`;
  });
  return `${parts.join(' ')}\n`;
}

/** Each frame's row, then its tree and its bytes. */
export function listTextWriter(out: Output, capture: Capture, layout: ListLayout): FrameWriter {
  const cells = cellsFor(capture, layout);
  const details = textWriter(out, { summary: false, tree: true, dump: true });
  return {
    wants: mergeWants([cells.wants, details.wants]),
    write(packet) {
      out.text(summaryLine(layout, cells.of(packet)));
      details.write(packet);
    },
  };
}
