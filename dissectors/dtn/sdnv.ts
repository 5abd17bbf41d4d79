import { type Cursor, type Field, malformed } from '../../shared/dissection/index.ts';

// A self-delimiting numeric value: seven bits to an octet, highest first, with the top bit set on all but the last.

/** Enough for 64 bits. */
const MAX_SIZE = 10;
export const TOO_LONG = -1;

const OVERSIZED = malformed('bundle.sdnv_length_invalid', 'An SDNV is longer than 64 bits', 'RFC 5050 §4.1');
OVERSIZED.field.roams = true;

/** Where the SDNV at `at` ends, or TOO_LONG. A place past `end` says that it reaches at least that far. */
export function sdnvEnd(bytes: Uint8Array, at: number, end: number): number {
  for (let i = at; i < at + MAX_SIZE; i++) {
    if (i >= end) return i + 1;
    if (bytes[i] < 128) return i - at === MAX_SIZE - 1 && bytes[at] > 0x81 ? TOO_LONG : i + 1;
  }
  return TOO_LONG;
}

/** The value of an SDNV that is all there. It is rounded above 2^53. */
export function sdnvAt(bytes: Uint8Array, at: number): number {
  let value = 0;
  let i = at;
  while (bytes[i] > 127) value = value * 128 + (bytes[i++] & 127);
  return value * 128 + bytes[i];
}

export function exactSdnvAt(bytes: Uint8Array, at: number): bigint {
  const digits = bytes.subarray(at, sdnvEnd(bytes, at, bytes.length));
  return digits.reduce((value, octet) => (value << 7n) | BigInt(octet & 127), 0n);
}

/** Moves past an SDNV and gives its value, or 0 with the cursor short. */
export function passSdnv(c: Cursor, what: string): number {
  const at = c.pos;
  const end = sdnvEnd(c.bytes, at, c.captured);
  if (end === TOO_LONG) c.flag(OVERSIZED, what, at, MAX_SIZE);
  // Nothing after an oversized value can be placed, so it counts as running past the end.
  if (!c.need(end === TOO_LONG ? c.remaining + 1 : end - at, what)) return 0;
  c.pos = end;
  return sdnvAt(c.bytes, at);
}

export function readSdnv(c: Cursor, field: Field<bigint>): number {
  const at = c.pos;
  const value = passSdnv(c, field.label);
  if (c.wants(field) && !c.short) c.add(field, exactSdnvAt(c.bytes, at), at, c.pos - at);
  return value;
}
