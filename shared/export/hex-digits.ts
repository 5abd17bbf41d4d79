import type { DataBuffer } from '../dissection/buffer.ts';

/** An octet's two hex digits, as a little-endian word. */
const PAIRS = Uint16Array.from({ length: 256 }, (_, octet) => {
  const digits = octet.toString(16).padStart(2, '0');
  return digits.charCodeAt(0) | (digits.charCodeAt(1) << 8);
});

/** Writes the digits of the octets from `start` to `end` into the view at `place`. */
export function spell(bytes: Uint8Array, start: number, end: number, view: DataView, place: number): void {
  let from = start | 0;
  let at = place | 0;
  for (const stop = (end - 3) | 0; from < stop; from = (from + 4) | 0, at = (at + 8) | 0) {
    view.setInt32(at, PAIRS[bytes[from]] | (PAIRS[bytes[(from + 1) | 0]] << 16), true);
    view.setInt32((at + 4) | 0, PAIRS[bytes[(from + 2) | 0]] | (PAIRS[bytes[(from + 3) | 0]] << 16), true);
  }
  for (; from < end; from++, at += 2) view.setUint16(at, PAIRS[bytes[from]], true);
}

const SHORTEST_COPIED = 96;
const LONGEST_KEPT = 1 << 16;

/** For a frame's own buffer, and for the last of its others. */
const kept = [0, 1].map(() => {
  const digits = new Uint8Array(2 * LONGEST_KEPT);
  return { buffer: undefined as DataBuffer | undefined, digits, view: new DataView(digits.buffer) };
});

/**
 * The digits of a long part of a buffer, valid until the next call; undefined for other octets. A payload is the
 * value of several fields, and copying its digits is eight times as quick as spelling them again.
 */
export function digitsWithin(buffer: DataBuffer, part: Uint8Array): Uint8Array | undefined {
  const { bytes } = buffer;
  if (part.length < SHORTEST_COPIED || bytes.length > LONGEST_KEPT || part.buffer !== bytes.buffer) return undefined;
  const start = part.byteOffset - bytes.byteOffset;
  if (start < 0 || start + part.length > bytes.length) return undefined;
  const slot = kept[Math.min(buffer.index, 1)];
  if (slot.buffer !== buffer) spell(bytes, 0, bytes.length, slot.view, 0);
  slot.buffer = buffer;
  return slot.digits.subarray(2 * start, 2 * (start + part.length));
}
