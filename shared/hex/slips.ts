import { runOf, spells } from './groups.ts';
import type { Line } from './lines.ts';

// One mistyped value would make a reader take all before it for a label, or the line for prose. So it is found first,
// by the even rows of digits around it, and zeros stand in for it while the line is read.

const TOKEN = /(0x)?([^\s,:;|_="'`()[\]{}-]+)/gi;
const HEX = /^[\da-f]+$/i;
const STRAY = /[^\da-f]/gi;
const NOTHING_STRAY = /^[\da-f\s,:-]*$/i;
const COMMENT = /(?:^|\s)(?:#|\/\/|\/\*)/;
/** How a decoder draws a bit field: `0100 .... = Version: 4`. */
export const BIT_DIAGRAM = /^\s*[01.]{4}(?: [01.]{4})+ = /;
/** What a finger or a scanner puts for a digit. */
const LOOKALIKES = /^[\da-fOolI.?]+$/i;
/** What may lead a row of octets without being one. */
const LEAD_WORD = /^(?:[tr]x|in|up|dn|to|is|at|of|[<>]+|\d+\.\d{3,})$/i;
const LIST_NUMBER = /^\s*[1-9]\d*\.(?:\s|$)/;
const LONG_RUN = 12;
/** After a row this long, the rest of a line is a remark or a column of characters. */
const WHOLE_ROW = 4;
const LONGEST_ROW_WITH_TEXT = 64;

interface Token {
  readonly digits: string;
  readonly start: number;
  readonly end: number;
  readonly prefixed: boolean;
  /** What stands between it and the token before. */
  readonly gap: string;
}

function tokensOf(text: string): Token[] {
  let end = 0;
  return [...text.matchAll(TOKEN)].map(({ index, 0: whole, 1: prefix, 2: digits }) => {
    const gap = text.slice(end, index);
    end = index + whole.length;
    return { digits, start: end - digits.length, end, prefixed: prefix !== undefined, gap };
  });
}

/** Dumps set the halves of a row apart by a second space or a dash. */
const isAlike = (gap: string, usual: string): boolean =>
  gap === usual || [gap, usual].every((each) => each === ' ' || each === '  ' || each === '-');

/** How many values of one width stand in a row from `from` on, in the direction of `step`. */
function rowLength(tokens: readonly Token[], from: number, step: 1 | -1, width: number): number {
  const gapBack = (at: number): string => tokens[step > 0 ? at : at + 1].gap;
  let at = from;
  for (; tokens[at]?.digits.length === width && HEX.test(tokens[at].digits); at += step) {
    if (!isAlike(gapBack(at), gapBack(from))) break;
  }
  // The seconds of a time are not the start of a row.
  const isEndOfTime = step < 0 && at === from - 1 && tokens[from].gap === ':';
  return isEndOfTime ? 0 : Math.abs(at - from);
}

/** Whether the line goes on, from some value of the row before `at` or from `at` itself, by spelling the values before. */
function isColumnOfCharacters(text: string, tokens: readonly Token[], at: number, before: number): boolean {
  if (before > LONGEST_ROW_WITH_TEXT) return false;
  return tokens.slice(at - before + 1, at + 1).some(({ start }, count) => {
    const row = tokens.slice(at - before, at - before + count + 1);
    return [row, row.slice(1)].some((data) => spells(text.slice(start), runOf(data).octets));
  });
}

/** The width of the value that the token at this place was meant to be; 0 if it is a word. */
function intendedWidth(text: string, tokens: readonly Token[], at: number, mayBeNumbered: boolean): number {
  const { digits, prefixed, gap, end } = tokens[at];
  const [previous, next] = [tokens[at - 1], tokens[at + 1]];
  const strays = digits.match(STRAY)?.length ?? 0;
  const own = digits.length;
  if (own >= LONG_RUN && own % 2 === 0 && strays <= 2) {
    // Amid other text, a sign beside a run is a log's own notation, as in `a->b/type`.
    const isNotation = tokens.length > 1 && /[^\da-z.?]/i.test(digits);
    return isNotation || /^\d{1,10}\.\d{1,9}$/.test(digits) ? 0 : own;
  }

  const width = previous?.digits.length ?? 0;
  const fits = own % 2 === 0 && strays <= 2;
  const before = width % 2 === 0 && (own === width || !fits || !next) ? rowLength(tokens, at - 1, -1, width) : 0;
  if (before > 0 && isColumnOfCharacters(text, tokens, at, before)) return 0;
  const after = rowLength(tokens, at + 1, 1, before > 0 ? width : own);
  const inStep = before < 2 || gap === previous.gap || (after > 0 && isAlike(gap, previous.gap));
  if (!inStep) return 0;
  if (before >= 3 && after >= 2 && own <= width + 2) return width;
  if (!fits || (/^[\da-f]+[hu]$/i.test(digits) && previous?.digits.endsWith(digits.slice(-1)))) return 0;
  if (prefixed) return previous?.prefixed || next?.prefixed ? own : 0;

  const endsRow = /^(?:[\s,;"'`)\]}]*$|\s\s|\t|[ ,:-]+[\da-f.]{2,}(?![g-z]))/i.test(text.slice(end));
  if (before >= 2) return after > 0 || endsRow ? own : 0;
  const followsOffset = at === 1 && HEX.test(previous.digits) && (width > own || /\s\s|:/.test(gap));
  const leads = LEAD_WORD.test(digits) || (mayBeNumbered && !followsOffset && LIST_NUMBER.test(digits));
  if (leads && !(before > 0 && LOOKALIKES.test(digits))) return 0;
  if (before === 1) return after >= 2 || (LOOKALIKES.test(digits) && endsRow) ? own : 0;
  const opensRow = after > 0 && (after === 1 || next.gap === tokens[at + 2].gap) && !/:\s/.test(next.gap);
  const isOneOff = at === 0 && strays === 1 && /\d/.test(digits) && after > 1;
  return opensRow && (LOOKALIKES.test(digits) || followsOffset || isOneOff) ? own : 0;
}

/** The line with zeros in place of its first mistyped value, and the place of that; or the line as it is. */
function withSlipMended(line: Line, mayBeNumbered: boolean): Line {
  const { text } = line;
  if (NOTHING_STRAY.test(text) || BIT_DIAGRAM.test(text) || text.includes('\\')) return line;
  const code = text.slice(0, COMMENT.exec(text)?.index);
  const tokens = tokensOf(code);
  for (let at = 0, row = 0; at < tokens.length; at++) {
    const { digits, start, end, gap } = tokens[at];
    if (row >= WHOLE_ROW && /\s{3}/.test(gap) && gap !== tokens[at - 1].gap) break;
    if (HEX.test(digits)) {
      row = /^[ ,\t]+$|^-$/.test(gap) || gap === tokens[at - 1]?.gap ? row + 1 : 1;
      continue;
    }
    const width = intendedWidth(code, tokens, at, mayBeNumbered);
    if (width > 0) {
      const stray = digits.search(STRAY);
      const mended =
        width === digits.length
          ? digits.replace(STRAY, '0')
          : '0'.repeat(width).padEnd(digits.length).slice(0, digits.length);
      const slip = { column: start + (width === digits.length ? stray : 0), character: digits[stray] };
      return { ...line, text: text.slice(0, start) + mended + text.slice(end), slip };
    }
    if (row >= 2 * WHOLE_ROW) break;
    row = 0;
  }
  return line;
}

/** Mends the lines of one text, in order. "20." numbers a list, unless it goes on from bare rows that no list began. */
export function slipMender(): (line: Line) => Line {
  let inList = false;
  let afterBareRow = false;
  return (line) => {
    const mended = withSlipMended(line, inList || !afterBareRow);
    inList ||= LIST_NUMBER.test(mended.text);
    afterBareRow = mended.text.trim() !== '' && NOTHING_STRAY.test(mended.text);
    return mended;
  };
}
