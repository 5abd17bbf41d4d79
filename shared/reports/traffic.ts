import type { Packet } from '../dissection/packet.ts';
import type { Tally } from '../dissection/report.ts';
import { SEVERITIES } from '../dissection/rule.ts';
import { secondsText } from '../text/time.ts';

const AUTOMATIC_INTERVALS = 400;
const MOST_INTERVALS = 1_000_000;
const ERROR_RANK = SEVERITIES.indexOf('error');

/**
 * Frames, octets and errors by interval: of time in microseconds, or of file offset where there are no times.
 * `width` is in seconds or octets; without it, intervals widen tenfold as needed to stay few.
 */
export function trafficTally(width?: number): Tally {
  let timed: boolean | undefined;
  let step = 1;
  let untimed = 0;
  let intervals = new Map<number, [frames: number, octets: number, errors: number]>();
  let first = Number.POSITIVE_INFINITY;
  let last = Number.NEGATIVE_INFINITY;

  function count(interval: number, frames: number, octets: number, errors: number): void {
    const sums = intervals.get(interval) ?? [0, 0, 0];
    sums[0] += frames;
    sums[1] += octets;
    sums[2] += errors;
    intervals.set(interval, sums);
  }

  function widen(): void {
    const narrow = intervals;
    intervals = new Map();
    step *= 10;
    for (const [interval, sums] of narrow) count(Math.floor(interval / 10), ...sums);
  }

  function placeOf({ frame, session }: Packet): number {
    return timed
      ? (frame.seconds - session.startSeconds) * 1e6 + Math.floor((frame.nanos - session.startNanos) / 1000)
      : frame.offset;
  }

  return {
    wants: { findings: true },
    add(packet) {
      if (timed === undefined) {
        timed = packet.frame.link.timeDigits !== undefined;
        if (width !== undefined) step = Math.max(1, Math.round(timed ? width * 1e6 : width)) * (width === 0 ? 1e18 : 1);
      }
      if (timed && packet.frame.link.timeDigits === undefined) {
        untimed++;
        return;
      }
      const place = placeOf(packet);
      first = Math.min(first, place);
      last = Math.max(last, place);
      while ((last - first) / step > (width === undefined ? AUTOMATIC_INTERVALS : MOST_INTERVALS)) widen();
      count(Math.floor(place / step), 1, packet.frame.wireLength, packet.severity >= ERROR_RANK ? 1 : 0);
    },
    result() {
      const field = timed ? 'frame.time_relative' : 'frame.file_off';
      const edge = (place: number): string =>
        timed ? secondsText(Math.floor(place / 1e6), (place - Math.floor(place / 1e6) * 1e6) * 1000, 6) : String(place);
      const start = Math.floor(first / step);
      const rows = Array.from({ length: intervals.size === 0 ? 0 : Math.floor(last / step) - start + 1 }, (_, i) => {
        const from = edge(width === 0 && start + i < 0 ? first : (start + i) * step);
        const to = edge(Math.min(width === 0 ? last + 1 : Number.POSITIVE_INFINITY, (start + i + 1) * step));
        return {
          cells: [from, to, ...(intervals.get(start + i) ?? [0, 0, 0])],
          filter: `${field} >= ${from} && ${field} < ${to}`,
        };
      });
      const unit = timed ? 's' : 'offset';
      return [
        {
          title: 'IO Statistics',
          columns: [`From (${unit})`, `To (${unit})`, 'Frames', 'Bytes', 'Errored'],
          rows,
        },
        ...(untimed > 0
          ? [
              {
                title: 'In no interval',
                columns: ['', ''],
                rows: [{ cells: ['Frames without a time', untimed], filter: `!${field}` }],
              },
            ]
          : []),
      ];
    },
  };
}
