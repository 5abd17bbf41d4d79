import { NO_BYTES } from '../dissection/buffer.ts';

/**
 * The octets that a framer has been fed, by their offsets from the line's start. It holds those from `earliest` to
 * `inHand`. Feeding may move them, so take `bytes`, `view` and `index` afresh each time the framer is asked.
 */
export class Line {
  bytes: Uint8Array = NO_BYTES;
  view: DataView = new DataView(NO_BYTES.buffer);
  earliest = 0;
  inHand = 0;
  /** Whether nothing more will be fed. */
  closed = false;
  /** The offset of `bytes[0]`. */
  private base = 0;
  private awaited = 0;

  /** A whole line that is already there. Its octets are not copied. */
  static of(bytes: Uint8Array): Line {
    const line = new Line();
    line.hold(bytes);
    line.inHand = bytes.length;
    line.closed = true;
    return line;
  }

  /**
   * Whether `has` has been asked for octets that may still come. What the framer worked out since then is void: it
   * must change nothing and stop, and is asked again once they are there.
   */
  get starved(): boolean {
    return this.awaited > this.inHand;
  }

  /** Whether the octets before `end` have come. */
  has(end: number): boolean {
    if (end <= this.inHand) return true;
    if (!this.closed && !this.starved) this.awaited = end;
    return false;
  }

  /** `end`, or where the line ends if that comes first. */
  reach(end: number): number {
    return this.has(end) ? end : this.inHand;
  }

  /** An offset's place in `bytes` and `view`. */
  index(offset: number): number {
    return (offset - this.base) | 0;
  }

  /** The four octets at an offset that `has` has vouched for. */
  wordAt(offset: number): number {
    return this.view.getInt32(this.index(offset));
  }

  range(offset: number, length: number): Uint8Array {
    const start = this.index(offset);
    return this.bytes.subarray(start, start + length);
  }

  /** Lets go of what lies before an offset. No later frame may start there. */
  release(offset: number): void {
    if (offset > this.earliest) this.earliest = offset;
  }

  feed(octets: Uint8Array): void {
    const at = this.extend(octets.length);
    this.bytes.set(octets, at);
  }

  /** Counts so many more octets as fed, and returns where in `bytes` they are to be written. */
  extend(count: number): number {
    if (this.index(this.inHand) + count > this.bytes.length) this.makeRoom(count);
    this.inHand += count;
    return this.index(this.inHand - count);
  }

  close(): void {
    this.closed = true;
    this.awaited = 0;
  }

  /** Room for as much again as is kept spares a framer that looks far ahead a move for every small piece. */
  private makeRoom(count: number): void {
    const kept = this.range(this.earliest, this.inHand - this.earliest);
    if (2 * kept.length + count > this.bytes.length) this.hold(new Uint8Array(3 * kept.length + count));
    this.bytes.set(kept);
    this.base = this.earliest;
  }

  private hold(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}
