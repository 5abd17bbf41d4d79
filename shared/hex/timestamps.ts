import { MONTHS } from '../text/time.ts';

export interface Timestamp {
  readonly seconds: number;
  readonly nanos: number;
}

const CLOCK = /(?<![\w:])([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)(?:[.,](\d+))?(?![\da-f]|:[\da-f])/i;
const ISO_DATE = /(\d{4})[-/](\d\d)[-/](\d\d)[T ]/;
const NAMED_DATE = /\b([A-Z][a-z]{2}) +(\d\d?),? (\d{4})\b/;
const ZONE = /^ ?([+-])(\d\d):?(\d\d)\b/;
/** Bare seconds: opening a line, after a frame number as tshark prints them, or as the tree's epoch time. */
const SECONDS = /^(?:\s*\d+\s+|\s*\[?Epoch (?:Arrival )?Time: |\[\s*)?(\d+)\.(\d{3,9})(?![\d.])/;

function nanosOf(fraction = ''): number {
  return Number(fraction.padEnd(9, '0').slice(0, 9));
}

function dayOf(text: string): number {
  const iso = ISO_DATE.exec(text);
  if (iso) return Date.UTC(Number(iso[1]), Number(iso[2]) - 1, Number(iso[3])) / 1000;
  const named = NAMED_DATE.exec(text);
  const month = MONTHS.indexOf(named?.[1] ?? '');
  // A date such as 04/05/94 could be read two ways, so only its clock time is taken.
  return named && month >= 0 ? Date.UTC(Number(named[3]), month, Number(named[2])) / 1000 : 0;
}

/** The time that a title line gives its packet; UTC unless it names an offset. Indented lines are a decode, not titles. */
export function timestampIn(text: string): Timestamp | undefined {
  const bare = SECONDS.exec(text);
  if (bare) return { seconds: Number(bare[1]), nanos: nanosOf(bare[2]) };
  if (/^\s{2,}\p{L}/u.test(text)) return undefined;
  const clock = CLOCK.exec(text.replace(/(?<=\d)T(?=\d)/, ' '));
  if (!clock) return undefined;
  const [whole, hours, minutes, seconds, fraction] = clock;
  const zone = ZONE.exec(text.slice(clock.index + whole.length));
  const offset = zone ? Number(`${zone[1]}1`) * (3600 * Number(zone[2]) + 60 * Number(zone[3])) : 0;
  return {
    seconds: dayOf(text) + 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds) - offset,
    nanos: nanosOf(fraction),
  };
}
