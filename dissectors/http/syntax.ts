// The pieces of RFC 9112's grammar that both finding a message's end and decoding it need. They work on octets,
// as most messages are never shown and need no strings.

export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const COLON = 0x3a;
const TAB = 0x09;
const VERSION = 'HTTP/1.';
export const VERSION_SIZE = VERSION.length + 1;
const LOWER_CASE = 0x20;

/** Where the next such octet is, or `end`. */
export function find(bytes: Uint8Array, octet: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== octet) at++;
  return at;
}

/** Where a line's text ends, given where its LF is. */
export function textEnd(bytes: Uint8Array, start: number, lineFeed: number): number {
  return lineFeed > start && bytes[lineFeed - 1] === CR ? lineFeed - 1 : lineFeed;
}

export function isBlank(octet: number): boolean {
  return octet === SPACE || octet === TAB;
}

export function skipBlanks(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && isBlank(bytes[at])) at++;
  return at;
}

export function trimBlanks(bytes: Uint8Array, start: number, end: number): number {
  let at = end;
  while (at > start && isBlank(bytes[at - 1])) at--;
  return at;
}

export function hasText(bytes: Uint8Array, at: number, end: number, text: string): boolean {
  if (end - at < text.length) return false;
  for (let i = 0; i < text.length; i++) if (bytes[at + i] !== text.charCodeAt(i)) return false;
  return true;
}

/** Whether the octets spell a lower-case word, in either case. */
export function isWord(bytes: Uint8Array, start: number, end: number, word: string): boolean {
  if (end - start !== word.length) return false;
  for (let i = 0; i < word.length; i++) if ((bytes[start + i] | LOWER_CASE) !== word.charCodeAt(i)) return false;
  return true;
}

/** A whole number of up to 15 decimal digits, or -1. */
export function decimal(bytes: Uint8Array, start: number, end: number): number {
  if (end <= start || end - start > 15) return -1;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit < 0 || digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}

/** The size that a chunk's first line gives, or -1. */
export function chunkSize(bytes: Uint8Array, start: number, end: number): number {
  let size = 0;
  let at = start;
  for (; at < end; at++) {
    const letter = bytes[at] | LOWER_CASE;
    if (bytes[at] >= 0x30 && bytes[at] <= 0x39) size = 16 * size + bytes[at] - 0x30;
    else if (letter >= 0x61 && letter <= 0x66) size = 16 * size + letter - 0x57;
    else break;
  }
  const after = skipBlanks(bytes, at, end);
  return at > start && size <= 0xffffffff && (after === end || bytes[after] === 0x3b) ? size : -1;
}

/** The code of a status line, or -1 if the line is none. */
export function statusOf(bytes: Uint8Array, start: number, end: number): number {
  const code = start + VERSION_SIZE + 1;
  if (end < code + 3 || !hasText(bytes, start, end, VERSION) || bytes[code - 1] !== SPACE) return -1;
  return decimal(bytes, code, code + 3);
}

/** HTTP/0.9's whole request: a line with no version, and no headers after it. */
export function isSimpleRequest(bytes: Uint8Array, start: number, end: number): boolean {
  return hasText(bytes, start, end, 'GET /') && find(bytes, SPACE, start + 'GET /'.length, end) === end;
}

export function isRequestLine(bytes: Uint8Array, start: number, end: number): boolean {
  const space = trimBlanks(bytes, start, end) - VERSION_SIZE - 1;
  return space > start && bytes[space] === SPACE && hasText(bytes, space + 1, end, VERSION);
}
