import { TOO_LONG } from '../../../shared/dissection/index.ts';
import type { Outline } from '../bundle-common.ts';
import { sdnvAt, sdnvEnd } from '../sdnv.ts';

export const LAST_BLOCK = 0x08;
export const HAS_REFERENCES = 0x40;
const DEFINED_FLAGS = 0x7c1bf;
const DEFINED_BLOCK_FLAGS = 0x7f;
/** Eight dictionary offsets, the timestamp's two numbers, and the lifetime. */
const NUMBERS_BEFORE_DICTIONARY = 11;
const DAMAGED = -1;

/** Where so many SDNVs end; as for `sdnvEnd`. */
function pass(bytes: Uint8Array, at: number, end: number, count: number): number {
  let next = at;
  for (let left = count; left > 0 && next !== TOO_LONG && next <= end; left--) next = sdnvEnd(bytes, next, end);
  return next;
}

/** Where the octets end that the SDNV at `at` counts; as for `sdnvEnd`. */
function passCounted(bytes: Uint8Array, at: number, end: number): number {
  const next = pass(bytes, at, end, 1);
  return next === TOO_LONG || next > end ? next : next + sdnvAt(bytes, at);
}

function isSoundPrimary(bytes: Uint8Array, at: number, end: number): boolean {
  const lengthAt = sdnvEnd(bytes, at + 1, end);
  if (lengthAt === TOO_LONG || lengthAt > end) return false;
  const flags = sdnvAt(bytes, at + 1);
  const blockEnd = passCounted(bytes, lengthAt, end);
  if (flags > DEFINED_FLAGS || flags & ~DEFINED_FLAGS || blockEnd === TOO_LONG || blockEnd + 2 > end) return false;
  const dictionaryAt = pass(bytes, lengthAt, blockEnd, 1 + NUMBERS_BEFORE_DICTIONARY);
  const dictionaryEnd = passCounted(bytes, dictionaryAt, blockEnd);
  // An empty dictionary ends in its length of 0, and any other in the 0 after its last string.
  if (dictionaryEnd === TOO_LONG || dictionaryEnd > blockEnd || bytes[dictionaryEnd - 1] !== 0) return false;
  if (pass(bytes, dictionaryEnd, blockEnd, flags & 1 ? 2 : 0) !== blockEnd) return false;
  return bytes[blockEnd] !== 0 && bytes[blockEnd + 1] <= DEFINED_BLOCK_FLAGS;
}

export const BPV6_OUTLINE: Outline = {
  version: 6,
  // The version (8), reserved flags (2), a block length that its fields fill exactly (8), the closing 0 (8), block flags (1).
  startBits: 27,

  startsAt: (bytes, at, end) => at < end && bytes[at] === 6 && isSoundPrimary(bytes, at, end),

  endOf(bytes, at, end) {
    let next = passCounted(bytes, sdnvEnd(bytes, at + 1, end), end);
    while (next !== TOO_LONG && next + 2 <= end) {
      const flags = bytes[next + 1];
      if (bytes[next] === 0 || flags > DEFINED_BLOCK_FLAGS) return DAMAGED;
      next += 2;
      if (flags & HAS_REFERENCES) {
        const first = sdnvEnd(bytes, next, end);
        next = first === TOO_LONG || first > end ? first : pass(bytes, first, end, 2 * sdnvAt(bytes, next));
      }
      next = passCounted(bytes, next, end);
      if (flags & LAST_BLOCK) return next;
    }
    return next === TOO_LONG ? DAMAGED : next + 2;
  },
};
