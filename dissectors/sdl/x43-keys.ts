import { AAL5_CRC32 } from '../../shared/checksum/crcs.ts';
import { advanceX43, descrambleX43, X43_ALL_ONES, X43_DELAY, X43_MEMORY } from '../../shared/checksum/x43.ts';
import type { Line } from '../../shared/lines/line.ts';
import { HEADER_SIZE } from './header.ts';

const MAX_GUESSES = 10;
const ADDRESS_AND_CONTROL = 0xff03;
/** The bits of a key that the address and control octets do not give away. */
const HIDDEN_BITS = X43_DELAY - 16;

/** Keeps the x^43+1 descrambler's state, and after a gap the states that it may be in. */
export class X43Keys {
  /** Whether `key` comes from the body just before. */
  sure = false;
  key = X43_ALL_ONES;
  private readonly line: Line;
  private pending: number[] = [X43_ALL_ONES, 0];

  constructor(line: Line) {
    this.line = line;
  }

  /** Notes that a scrambled body has gone by, and left this state. */
  adopt(key: number): void {
    this.key = key;
    this.sure = true;
  }

  /** Frame has been found anew at this header. Idle fill may come before the body that puts the guesses to the test. */
  restart(header: number): void {
    this.pending = this.guesses(header).slice(0, MAX_GUESSES);
    this.key = this.pending[0];
    this.sure = false;
  }

  /**
   * The states to try; with a header's offset, as if frame had just been found there. The octets before it are the
   * end of a lost body, or damaged idle headers after one. If the gap held no body, the old state still stands.
   */
  guesses(header?: number): number[] {
    const { line } = this;
    const old = this.sure ? [this.key] : this.pending;
    if (header === undefined) return old;
    const before = [header, header - HEADER_SIZE, header - 2 * HEADER_SIZE]
      .filter((end) => end - X43_MEMORY >= line.earliest)
      .map((end) => advanceX43(0, line.bytes, line.index(end - X43_MEMORY), line.index(end)));
    return [...new Set([...before, ...old])];
  }
}

/**
 * Works out the key of a packet with a CRC-32 when the 43 bits before it are lost, or returns -1. A wrong key spoils
 * only the first 43 bits: FF 03 gives 16 of them, and the syndrome the other 27 with five bits to spare as a check.
 */
export function deduceX43Key(line: Uint8Array, start: number, end: number, scratch: Uint8Array): number {
  const size = end - start;
  if (size < X43_MEMORY + AAL5_CRC32.size) return -1;
  const opening = (((line[start] << 8) | line[start + 1]) ^ ADDRESS_AND_CONTROL) * 2 ** HIDDEN_BITS;
  descrambleX43(opening, line, start, end, scratch, 0);
  // The syndrome is the error times x to the number of bits after it, so divide by x that many times.
  const halved = (AAL5_CRC32.parameters.polynomial >>> 1) | 0x80000000;
  let error = AAL5_CRC32.syndrome(scratch, 0, size) | 0;
  for (let bits = 8 * size - X43_DELAY; bits > 0; bits--) error = (error >>> 1) ^ (halved & -(error & 1));
  const protocol = ((scratch[2] << 8) | scratch[3]) ^ (error >>> (HIDDEN_BITS - 16));
  // A PPP protocol number has an even first octet and an odd second one.
  return error >>> HIDDEN_BITS === 0 && (protocol & 0x0101) === 0x0001 ? opening + error : -1;
}
