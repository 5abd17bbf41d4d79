import { Column } from '../journal/column.ts';

/** Frame numbers, a bit each. A shift counts modulo 32. */
export class FrameSet {
  size = 0;
  private readonly words = new Column(Uint32Array);

  has(frame: number): boolean {
    return (this.words.get(frame >>> 5) & (1 << frame)) !== 0;
  }

  add(frame: number): void {
    if (this.has(frame)) return;
    this.words.set(frame >>> 5, this.words.get(frame >>> 5) | (1 << frame));
    this.size++;
  }
}
