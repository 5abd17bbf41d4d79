import type { Capture } from '../decoding/capture.ts';
import { linkTypes } from '../dissection/link-types.ts';
import type { ReportRow, Tally } from '../dissection/report.ts';
import { calendarTime, durationText, toNanos } from '../text/time.ts';

/** What the input is, and its totals. */
export function propertiesTally(capture: Capture): Tally {
  const links = new Set<string>();
  const earliest = { seconds: Number.POSITIVE_INFINITY, nanos: 0 };
  const latest = { seconds: Number.NEGATIVE_INFINITY, nanos: 0 };
  let frames = 0;
  let octets = 0;
  let cut = 0;

  function timeRows(): (string | number)[][] {
    if (!Number.isFinite(latest.seconds)) return [];
    const [from, to] = [earliest, latest].map(({ seconds, nanos }) => toNanos(seconds, nanos));
    const rate = to > from ? [['Mean rate', `${Math.round((8e9 * octets) / Number(to - from))} bit/s`]] : [];
    return [
      ['First frame', calendarTime(from)],
      ['Last frame', calendarTime(to)],
      ['Duration', `${durationText(to - from)} seconds`],
      ...rate,
    ];
  }

  return {
    wants: {},
    add({ frame: { link, wireLength, capturedLength, seconds, nanos } }) {
      frames++;
      octets += wireLength;
      if (capturedLength < wireLength) cut++;
      links.add(link.route?.protocol.title ?? linkTypes.names?.[link.type ?? -1] ?? `Link type ${link.type}`);
      if (link.timeDigits === undefined) return;
      if ((seconds - earliest.seconds || nanos - earliest.nanos) < 0) Object.assign(earliest, { seconds, nanos });
      if ((seconds - latest.seconds || nanos - latest.nanos) > 0) Object.assign(latest, { seconds, nanos });
    },
    result() {
      const { detection, progress, reader } = capture;
      const facts = [
        ['Format', detection.reading.description],
        ...detection.reading.evidence.map((sentence) => ['Evidence', sentence]),
        ['Size', `${progress.size ?? progress.read} bytes`],
        ['First layer', [...links].join(', ')],
        ['Frames', frames],
        ['Bytes on the wire', octets],
        ...timeRows(),
        ...(reader.properties ?? []),
      ];
      const rows: ReportRow[] = facts.map((cells) => ({ cells }));
      rows.push({ cells: ['Frames cut by the capture', cut], filter: 'frame.cap_len < frame.len' });
      return [{ title: 'File Properties', columns: ['', ''], rows }];
    },
  };
}
