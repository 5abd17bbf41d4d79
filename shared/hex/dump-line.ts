import { dataGroupCount, type Group, scanGroups, type WordStyle } from './groups.ts';
import { BIT_DIAGRAM } from './slips.ts';

/** A line of the form: anything, an offset, groups of digits, anything. */
export interface DumpLine {
  /** What stands before the offset, such as a time. */
  readonly lead: string;
  readonly offset: string;
  readonly offsetColumn: number;
  /** Set off by a colon, a bar or a prefix that the data lacks, so that it is surely no data. */
  readonly marked: boolean;
  /** Columns of white space between the offset and the data. */
  readonly gap: number;
  readonly groups: readonly Group[];
  readonly rest: string;
}

/** A log's own prefix ends in a time, a colon or a bracket, and is never all hex. */
const LEADS = [
  /^\s*/,
  /^.*?\d\d:\d\d:\d\d(?:[.,]\d+)?Z?[:\]]?\s+/,
  /^.*?[g-z\]].*?[:\]>]\s+(?=(?:0x)?[\da-f]{4,}:?\s)/i,
];
const OFFSET = /(\[|0x|\+)?([\da-f]{1,16})((?:h| <[^>]*>)?:(?=\s|$)|\]|h(?=\s)|\s+[|-](?=\s)|(?=\s|$))/iy;
const GROUP = /(?:\s*[,|-]\s*|\s+)(0x)?([\da-f]+)(?=[\s,|-]|$)/iy;

function evenGroups(groups: readonly Group[]): Group[] {
  // Only a line's first and last groups can be shorter than the others, and none is longer.
  const width = Math.max(
    groups[0]?.digits.length ?? 0,
    groups[1]?.start - groups[0]?.end === 1 ? groups[1].digits.length : 0,
  );
  const stop = groups.findIndex(
    ({ digits, start }, i) => i > 0 && digits.length > width && start - groups[i - 1].end > 1,
  );
  return groups.slice(0, stop < 0 ? groups.length : stop);
}

/** `hasText` is false where the dump is known to have no column of characters. */
export function parseDumpLine(text: string, style: WordStyle, hasText = true): DumpLine | undefined {
  if (BIT_DIAGRAM.test(text)) return undefined;
  let bare: DumpLine | undefined;
  for (const pattern of LEADS) {
    const lead = pattern.exec(text.slice(0, 200))?.[0];
    if (lead === undefined || /^\s*(#|\/\/)/.test(lead)) continue;
    OFFSET.lastIndex = lead.length;
    const match = OFFSET.exec(text);
    if (!match) continue;
    const [whole, prefix, offset, mark] = match;
    const after = lead.length + whole.length;
    const all = evenGroups(scanGroups(text, after, GROUP));
    const groups = hasText ? all.slice(0, dataGroupCount(text, all, style)) : all;
    const line = {
      lead,
      offset,
      offsetColumn: lead.length,
      marked: mark !== '' || (prefix !== undefined && !groups[0]?.prefixed),
      gap: text.slice(after, groups[0]?.start).replace('\t', '  ').search(/\S|$/),
      groups,
      rest: text.slice(groups.at(-1)?.end ?? after).trimEnd(),
    };
    if (groups.length > 0) return line;
    bare ??= line;
  }
  return bare;
}

export function octetCount({ groups }: DumpLine, { octal }: WordStyle): number {
  return groups.reduce((sum, { digits }) => sum + Math.ceil(digits.length / (octal ? 3 : 2)), 0);
}

/** The low 48 bits of an offset, which is all that steps between lines need; NaN if it has digits outside the radix. */
export function offsetValue(offset: string, radix: number): number {
  const digits = offset.slice(-12);
  return radix === 16 || (radix === 8 ? /^[0-7]+$/ : /^\d+$/).test(digits)
    ? Number.parseInt(digits, radix)
    : Number.NaN;
}
