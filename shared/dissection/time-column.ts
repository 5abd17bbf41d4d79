import { isoTime, secondsText, toNanos } from '../text/time.ts';
import type { Packet } from './packet.ts';
import type { TimeFormat } from './session.ts';

const CLOCK_LENGTH = 'hh:mm:ss.'.length;

/** What the Time column shows; empty if the input has no times. */
export function timeColumn(packet: Packet, format: TimeFormat = packet.session.timeFormat): string {
  const { frame, session, lastShown = frame } = packet;
  const { seconds, nanos, link } = frame;
  if (link.timeDigits === undefined) return '';
  const digits = link.timeDigits > 6 ? 9 : 6;
  if (format === 'relative') return secondsText(seconds - session.startSeconds, nanos - session.startNanos, digits);
  if (format === 'delta') return secondsText(seconds - lastShown.seconds, nanos - lastShown.nanos, digits);
  if (format === 'captured') return secondsText(frame.deltaSeconds, frame.deltaNanos, digits);
  if (format === 'epoch') return secondsText(seconds, nanos, digits);
  const zone = format.startsWith('local') ? 60 * (new Date(1000 * seconds).getTimezoneOffset() || 0) : 0;
  const text = isoTime(toNanos(seconds - zone, nanos))
    .replace('T', ' ')
    .slice(0, digits - 10);
  return format.endsWith('clock') ? text.slice(-CLOCK_LENGTH - digits) : text;
}
