import type { Capture } from '../decoding/capture.ts';
import type { LineLog } from '../dissection/line-log.ts';
import type { Packet } from '../dissection/packet.ts';
import type { ReportRow, ReportTable, Tally } from '../dissection/report.ts';
import { LINE_MARKS, type LineMark } from '../dissection/rule.ts';

const LISTED_GAPS = 1000;
const MARK_LABELS: Readonly<Record<LineMark, string>> = {
  badCrc: 'Frames with a bad CRC',
  corrected: 'Frames with a corrected header',
  unsynchronized: 'Frames before synchronization',
};

/** With independent errors, a block of n bits survives with probability (1 - BER)^n. */
function bitErrorRate({ blocks, bits, errored }: LineLog['checks']): string {
  if (blocks === 0) return 'unknown: nothing was checked';
  // With no error seen, three expected errors is the 95% bound.
  if (errored === 0) return `below ${(3 / bits).toExponential(1)} (no error in ${bits} bits)`;
  if (errored === blocks) return `above ${(blocks / bits).toExponential(1)} (every block is in error)`;
  return `${((-Math.log1p(-errored / blocks) * blocks) / bits).toExponential(1)} (${errored} of ${blocks} checked blocks in error)`;
}

function counterTables({ counters }: LineLog): ReportTable[] {
  return [...counters].map(([stream, counts]) => ({
    title: stream === '' ? 'Events' : `Events, ${stream}`,
    columns: ['Event', 'Count'],
    rows: [...counts].map((cells) => ({ cells })),
  }));
}

/** The state of a line: what was framed, corrected, damaged and skipped. */
export function lineHealthTally(capture: Capture): Tally {
  const { line } = capture.session;
  const marked = (Object.keys(LINE_MARKS) as LineMark[]).map((mark) => ({
    mark,
    count: 0,
    frame: 0,
    rules: new Set<string>(),
  }));
  const framesAfterGaps: number[] = [];
  let frames = 0;
  let afterGaps = 0;
  let firstOffset: number | undefined;
  let synchronizedAt: string | undefined;

  function summary(): ReportRow[] {
    const { detection, octetsRead } = capture;
    const regained = line.gaps.filter(({ offset, length }) => offset > 0 && offset + length < octetsRead);
    const lost = regained.reduce((sum, { length }) => sum + length, 0);
    const timing: ReportRow[] = [
      { cells: ['Time to frame', firstOffset === undefined ? 'never' : `${firstOffset} octets`] },
      { cells: ['Time to synchronization', synchronizedAt ?? 'never'] },
      {
        cells: ['Gaps', `${line.gapCount} (${line.gapOctets} octets)`],
        severity: line.gapCount > 0 ? 'warning' : undefined,
      },
      ...(afterGaps > 0 ? [{ cells: ['Frames after a gap', afterGaps], filter: 'frame.gap' }] : []),
      ...(regained.length > 0
        ? [{ cells: ['Mean time to regain frame', `${Math.round(lost / regained.length)} octets`] }]
        : []),
    ];
    return [
      { cells: ['Read as', detection.reading.description] },
      { cells: ['Octets', octetsRead] },
      { cells: ['Frames', frames] },
      ...(detection.kind === 'stream' ? timing : []),
      ...marked.map(({ mark, count, frame, rules }): ReportRow => {
        const severity = mark === 'badCrc' ? 'error' : 'note';
        return {
          cells: [MARK_LABELS[mark], count],
          ...(count > 0 && { filter: [...rules].join(' || '), frame, severity }),
        };
      }),
      { cells: ['Estimated bit error rate', bitErrorRate(line.checks)] },
    ];
  }

  /** What holds for the line, whichever frames are shown. */
  function noteTiming({ frame, marks }: Packet): void {
    firstOffset ??= frame.offset;
    if (frame.gap > 0 && framesAfterGaps.length < 2 * LISTED_GAPS) framesAfterGaps.push(frame.offset, frame.number);
    if (!(marks & LINE_MARKS.unsynchronized)) synchronizedAt ??= `${frame.offset} octets, at frame ${frame.number}`;
  }

  return {
    wants: {},
    skip: noteTiming,
    add(packet) {
      const { frame, marks, findings } = packet;
      noteTiming(packet);
      frames++;
      if (frame.gap > 0) afterGaps++;
      for (const entry of marks === 0 ? [] : marked) {
        if (!(marks & LINE_MARKS[entry.mark])) continue;
        entry.count++;
        entry.frame ||= frame.number;
        for (const { rule } of findings) if (rule.marks & LINE_MARKS[entry.mark]) entry.rules.add(rule.field.name);
      }
    },
    result() {
      const gaps = line.gaps.slice(0, LISTED_GAPS).map(({ offset, length, reason }) => {
        const after = framesAfterGaps.findIndex((value, i) => i % 2 === 0 && value >= offset);
        return { cells: [offset, length, reason], frame: after < 0 ? undefined : framesAfterGaps[after + 1] };
      });
      const evidence = capture.detection.reading.evidence.map((sentence) => ({ cells: [sentence] }));
      return [
        { title: 'Line Health', columns: ['', ''], rows: summary() },
        ...(evidence.length > 0 ? [{ title: 'Why it is read this way', columns: [''], rows: evidence }] : []),
        ...counterTables(line),
        ...(gaps.length > 0
          ? [
              {
                title: line.gapCount > gaps.length ? `The first ${gaps.length} gaps` : 'Gaps',
                columns: ['Offset', 'Octets', 'Reason'],
                rows: gaps,
              },
            ]
          : []),
      ];
    },
  };
}
