import type { Frame, Link } from '../../../shared/dissection/index.ts';
import type { LineLog } from '../../../shared/dissection/line-log.ts';
import type { FrameReader, Step } from '../../../shared/input/format.ts';
import type { Input } from '../../../shared/input/input.ts';

const HUNT_BETWEEN_PAUSES = 1 << 20;

/** How frames are found in a recording. `end` is at least `lookAhead` past `at`, unless the input ends there. */
export interface Framing {
  readonly link: Link;
  readonly lookAhead: number;
  /** What is hunted for, as in "no BBHEADER was found". */
  readonly sought: string;
  /** The first place from `at` up to `before` where frames surely start, or `before`. */
  hunt(bytes: Uint8Array, at: number, before: number, end: number): number;
  /** The length of the frame that is due here, which may pass the end of the input; 0 if there is none. */
  lengthAt(bytes: Uint8Array, at: number, end: number): number;
  /** What `hunt` and `lengthAt` will say, where octets short of the look-ahead already show it; or else -1. */
  sureStart(bytes: Uint8Array, at: number, end: number): number;
  sureLength(bytes: Uint8Array, at: number, end: number): number;
}

/** Follows frames that lie back to back, and hunts for them at the start and after damage. */
export class HuntingReader implements FrameReader {
  private readonly input: Input;
  private readonly line: LineLog;
  private readonly framing: Framing;
  private synchronized = false;

  constructor(input: Input, line: LineLog, framing: Framing) {
    this.input = input;
    this.line = line;
    this.framing = framing;
  }

  next(frame: Frame): Step {
    const { input, framing } = this;
    const started = input.offset;
    while (input.offset - started < HUNT_BETWEEN_PAUSES) {
      const sure = input.available < framing.lookAhead ? this.readAhead() : -1;
      const ending = input.available < framing.lookAhead;
      const { bytes, pos, end } = input;
      if (pos === end) return 'end';
      if (!this.synchronized) {
        const before = ending ? end : end - framing.lookAhead + 1;
        const found = sure >= 0 ? sure : framing.hunt(bytes, pos, before, end);
        this.skip(found - pos);
        this.synchronized = found < before;
        continue;
      }
      const length = sure >= 0 ? sure : framing.lengthAt(bytes, pos, end);
      if (length === 0) {
        this.synchronized = false;
        this.line.count('Losses of synchronization');
        this.skip(1);
        continue;
      }
      frame.offset = input.offset;
      frame.length = length;
      frame.storedLength = Math.min(length, end - pos);
      frame.bytes = bytes.subarray(pos, pos + frame.storedLength);
      frame.link = framing.link;
      input.pos += frame.storedLength;
      return 'frame';
    }
    return 'pause';
  }

  restore(frame: Frame, stored: Uint8Array): void {
    frame.bytes = stored;
  }

  /** Reads until the next step is sure, and returns its outcome; or -1 once the look-ahead is full or the input ends. */
  private readAhead(): number {
    const { input, framing } = this;
    do {
      const { bytes, pos, end } = input;
      const sure = this.synchronized ? framing.sureLength(bytes, pos, end) : framing.sureStart(bytes, pos, end);
      if (sure >= 0) return sure;
    } while (input.need(input.available + 1) && input.available < framing.lookAhead);
    return -1;
  }

  private skip(length: number): void {
    this.line.gap(this.input.offset, length, `No ${this.framing.sought} was found`);
    this.input.pos += length;
  }
}
