import type { Run } from './collector.ts';

/** A run of hex digits, and the columns where its digits start and end. */
export interface Group {
  readonly digits: string;
  readonly start: number;
  readonly end: number;
  readonly prefixed: boolean;
}

/** How a group's digits become octets. */
export interface WordStyle {
  readonly littleEndian: boolean;
  /** od's default: three digits to an octet. */
  readonly octal: boolean;
}

export const PLAIN_WORDS: WordStyle = { littleEndian: false, octal: false };

/** The groups that follow one another from a column. `pattern` is sticky, and captures a prefix and the digits. */
export function scanGroups(text: string, from: number, pattern: RegExp): Group[] {
  const groups: Group[] = [];
  pattern.lastIndex = from;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [whole, prefix, digits, suffix = ''] = match;
    const end = match.index + whole.length - suffix.length;
    groups.push({ digits, start: end - digits.length, end, prefixed: prefix !== undefined || suffix !== '' });
  }
  return groups;
}

function nibble(digits: string, at: number): number {
  const code = digits.charCodeAt(at);
  return code <= 57 ? code - 48 : (code | 32) - 87;
}

/** The octets of groups. An odd group is taken to lack its leading zero. */
export function runOf(groups: readonly Group[], { littleEndian, octal }: WordStyle = PLAIN_WORDS): Run {
  const run: Run = { octets: [], columns: [] };
  for (const { digits, start, end } of groups) {
    const count = Math.ceil(digits.length / (octal ? 3 : 2));
    for (let i = 0; i < count; i++) {
      const fromEnd = littleEndian ? i : count - 1 - i;
      const low = digits.length - 1 - 2 * fromEnd;
      if (octal) {
        run.octets.push((Number.parseInt(digits, 8) >> (8 * fromEnd)) & 255);
        run.columns.push(start, end);
      } else {
        run.octets.push((low > 0 ? nibble(digits, low - 1) << 4 : 0) | nibble(digits, low));
        run.columns.push(start + Math.max(0, low - 1), start + low + 1);
      }
    }
  }
  return run;
}

/** Whether text is these octets as characters. Tools differ on spaces, and on what they show for unprintable ones. */
export function spells(column: string, octets: readonly number[]): boolean {
  const shown = column.replace(/\s/g, '');
  const inner = /^(\|.*\||>.*<|\[.*\]|\*.*\*|".*")$/.test(shown) ? [shown.slice(1, -1)] : [];
  const visible = octets.filter((octet) => octet !== 32);
  const fits = (text: string, expected: readonly number[]): boolean =>
    text.length === expected.length &&
    expected.every(
      (octet, i) =>
        text[i] === '.' || (octet > 32 && octet < 127 ? text.charCodeAt(i) === octet : !/[\da-z]/i.test(text[i])),
    );
  return [shown, ...inner, shown.replace(/^[|;]/, '')].some(
    (text) => text !== '' && (fits(text, visible) || fits(text, octets)),
  );
}

const LONGEST_LINE_WITH_TEXT = 128;
const COLUMN_MARGIN = 3;

/**
 * How many of a line's groups are data; the others begin a column of characters that only looks like hex.
 * The column is known by spelling the data, or, where it was edited or garbled, by its gap and its length.
 */
export function dataGroupCount(text: string, groups: readonly Group[], style: WordStyle): number {
  if (groups.length > LONGEST_LINE_WITH_TEXT) return groups.length;
  const length = text.trimEnd().length;
  const usualGap = /^\s*/.exec(text.slice(groups[0]?.end))?.[0];
  let byShape = groups.length;
  let octets = 0;
  for (let count = 1; count <= groups.length; count++) {
    const { digits, end } = groups[count - 1];
    const rest = text.slice(end, length);
    const columnLength = rest.trimStart().length;
    const gap = rest.length - columnLength + (rest.startsWith('\t') ? 2 : 0);
    octets += digits.length >> 1;
    if (columnLength === 0 || columnLength > octets + COLUMN_MARGIN + (octets >> 3)) continue;
    if ((gap >= 2 || octets >= 4) && spells(rest, runOf(groups.slice(0, count), style).octets)) return count;
    const endsInText = (groups.at(-1)?.end ?? 0) < length;
    const isUsualGap = count > 1 && rest.slice(0, -columnLength) === usualGap;
    if (count < byShape && !isUsualGap && gap >= (endsInText ? 2 : 3) && columnLength >= octets - COLUMN_MARGIN)
      byShape = count;
  }
  return byShape;
}

/** Whether the text at a column, where hex stopped, is a mistyped value rather than a remark or a column of characters. */
export function isMistyped(text: string, groups: readonly Group[]): boolean {
  const last = groups.at(-1);
  const parts = last && /^(?:[hu]\b)?[ ,:-]?(\w*)(.*)$/i.exec(text.slice(last.end));
  if (!parts) return false;
  const [, word, after] = parts;
  const strays = word.replace(/^0x(?=.)|[\da-f]/gi, '').length;
  const goesOn = /^([ ,:-]+(0x)?[\da-f]{2,}\b|\s*$|\s\s)/i.test(after);
  return (
    strays > 0 &&
    strays <= 1 + word.length / 8 &&
    goesOn &&
    (word.length <= groups[0].digits.length + 2 || word.length > 16)
  );
}

export function strayColumn(text: string, from: number): number {
  return (
    from +
    Math.max(
      0,
      text
        .slice(from)
        .replace(/\b0x(?=\w)/gi, '00')
        .search(/[^\da-f\s,:-]/i),
    )
  );
}
