import type { Crc } from '../../shared/checksum/crc.ts';
import { advanceX43, descrambleX43 } from '../../shared/checksum/x43.ts';
import type { Input } from '../../shared/input/input.ts';
import { FLAG } from '../hdlc-fcs/framing.ts';
import { Unstuffer } from './unstuffer.ts';

/** An address and a control field (RFC 1662 §4.3). */
const SMALLEST_HEADER = 2;

export interface LineCoding {
  readonly scrambled: boolean;
  /** The descrambler's state at the first octet. */
  readonly seed: number;
  readonly accm: number;
}

/** Descrambles a line if need be, and cuts it at its flags into pieces. It judges none of them. */
export class Splitter {
  /** The current piece, unstuffed. */
  readonly piece: Unstuffer;
  /** Its place on the line, without flags. */
  offset = 0;
  storedLength = 0;
  /** The descrambler's state at `offset`. */
  seed = 0;
  /** How many flags stand right before it; none only at the start of the input. */
  flagsBefore = 0;
  /** Whether a flag follows it; false only at the end of the input. */
  closed = false;
  /** Flags that closed no piece. */
  spareFlags = 0;
  private readonly input: Input;
  private readonly scrambled: boolean;
  private inPiece = false;
  private flagRun = 0;
  /** The input's window, descrambled, at the same indexes. */
  private line: Uint8Array = new Uint8Array(0);
  private view: DataView = new DataView(this.line.buffer);
  private lineStart = 0;
  private lineEnd = 0;
  private stateAtStart = 0;
  private stateAtEnd: number;

  constructor(input: Input, { scrambled, seed, accm }: LineCoding, lineLength?: number) {
    this.input = input;
    this.scrambled = scrambled;
    this.stateAtEnd = seed;
    this.piece = new Unstuffer(accm, lineLength);
  }

  get aborted(): boolean {
    return this.closed && this.piece.escaping;
  }

  isRunt(fcs: Crc | undefined): boolean {
    return this.piece.length < SMALLEST_HEADER + (fcs?.size ?? 0);
  }

  holds(fcs: Crc): boolean {
    const { bytes, length, escaping, overflowed } = this.piece;
    return !escaping && !overflowed && !this.isRunt(fcs) && fcs.syndrome(bytes, 0, length) === 0;
  }

  /** Moves to the next piece. `more` means that the octets in hand ran out before it was complete. */
  next(): 'piece' | 'more' | 'end' {
    const { input } = this;
    if (input.pos >= this.lineEnd && !this.refill()) return this.inPiece ? this.endPiece(false) : 'end';
    const { line, lineEnd } = this;
    if (!this.inPiece) {
      let at = input.pos;
      while (at < lineEnd && line[at] === FLAG) at++;
      this.flagRun += at - input.pos;
      this.spareFlags += at - input.pos;
      input.pos = at;
      if (at === lineEnd) return 'more';
      this.beginPiece();
    }
    input.pos = this.piece.take(line, this.view, input.pos, lineEnd);
    return input.pos < lineEnd ? this.endPiece(true) : 'more';
  }

  private beginPiece(): void {
    const { input } = this;
    this.inPiece = true;
    this.offset = input.offset;
    this.flagsBefore = this.flagRun;
    if (this.scrambled) this.seed = advanceX43(this.stateAtStart, input.bytes, this.lineStart, input.pos);
    this.piece.reset();
  }

  private endPiece(closed: boolean): 'piece' {
    this.inPiece = false;
    this.closed = closed;
    this.storedLength = this.input.offset - this.offset;
    this.flagRun = 1;
    if (closed) this.input.pos++;
    return 'piece';
  }

  private refill(): boolean {
    const { input } = this;
    this.lineEnd = 0;
    if (!input.need(1)) return false;
    this.lineStart = input.pos;
    this.lineEnd = input.end;
    if (!this.scrambled) {
      this.line = input.bytes;
      this.view = input.view;
      return true;
    }
    if (this.line.length !== input.bytes.length) {
      this.line = new Uint8Array(input.bytes.length);
      this.view = new DataView(this.line.buffer);
    }
    this.stateAtStart = this.stateAtEnd;
    this.stateAtEnd = descrambleX43(this.stateAtStart, input.bytes, input.pos, input.end, this.line, input.pos);
    return true;
  }
}
