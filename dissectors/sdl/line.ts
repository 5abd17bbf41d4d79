import type { Input } from '../../shared/input/input.ts';
import { findHeader, HEADER_SIZE, syndromeOf } from './header.ts';

/** Enough to seed the descrambler from behind two damaged idle headers. */
const LOOK_BACK = 14;

/**
 * A recording by its own offsets, with a few octets kept behind the framer and any number ahead. Asking for more
 * may move them, so take `bytes` and `index` afterwards.
 */
export class Line {
  private readonly input: Input;

  constructor(input: Input) {
    this.input = input;
  }

  get bytes(): Uint8Array {
    return this.input.bytes;
  }

  /** The first offset that can still be read. */
  get earliest(): number {
    return this.input.offset;
  }

  /** Where the octets end that have been read so far. */
  get inHand(): number {
    return this.input.offset + this.input.available;
  }

  index(offset: number): number {
    return (offset - this.input.offset + this.input.pos) | 0;
  }

  /** Whether the recording runs up to `end`. */
  has(end: number): boolean {
    return this.input.need(end - this.input.offset);
  }

  /** `end`, or the end of the recording if that comes first. */
  reach(end: number): number {
    return this.has(end) ? end : this.inHand;
  }

  /** The four octets at an offset that `has` has vouched for. */
  wordAt(offset: number): number {
    return this.input.view.getInt32(this.index(offset));
  }

  hasValidHeader(offset: number): boolean {
    return this.has(offset + HEADER_SIZE) && syndromeOf(this.wordAt(offset)) === 0;
  }

  /** The first valid header that starts at `from` or later and before `to`, or -1. */
  findHeader(from: number, to: number): number {
    for (let at = from; at < to && this.has(at + HEADER_SIZE); ) {
      const end = Math.min(to + HEADER_SIZE - 1, this.inHand);
      const start = this.index(at);
      const found = findHeader(this.bytes, start, this.index(end));
      if (found >= 0) return at + found - start;
      at = end - HEADER_SIZE + 1;
    }
    return -1;
  }

  /** Lets go of what lies well before an offset. */
  release(offset: number): void {
    this.input.pos = Math.max(this.input.pos, this.index(offset - LOOK_BACK));
  }

  releaseAll(): void {
    this.input.pos = this.input.end;
  }
}
