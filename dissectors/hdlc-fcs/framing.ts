import type { Cursor } from '../../shared/dissection/index.ts';

export const FLAG = 0x7e;
export const ESCAPE = 0x7d;
/** An escaped octet is sent with this bit inverted. */
export const ESCAPE_BIT = 0x20;

/** What the framer tells the first layer of a frame. */
export interface Unframed {
  readonly scrambled: boolean;
  /** An octet other than the flag and the escape itself was escaped. */
  readonly otherEscapes: boolean;
}

const KINDS: readonly Unframed[] = [0, 1, 2, 3].map((bits) => ({ scrambled: (bits & 1) > 0, otherEscapes: bits > 1 }));
const NOTES = [[], [1], [2], [3]];

export function noteOf(scrambled: boolean, otherEscapes: boolean): readonly number[] {
  return NOTES[(scrambled ? 1 : 0) + (otherEscapes ? 2 : 0)];
}

export function unframed({ arrival }: Cursor): Unframed {
  return KINDS[arrival && arrival.note.length > 0 ? arrival.note[0] & 3 : 0];
}
