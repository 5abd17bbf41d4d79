import { Ledger, type Shape, TapeReader } from './ledger.ts';

/** What the first pass decided. Decoding a frame again reads it back, so no later pass needs or changes any state. */
export interface Journal {
  /** Starts a frame's first pass. */
  begin(frameNumber: number): void;
  /** Goes into a layer's record. `leave` takes what this returns, and moves past the record however little was read. */
  enter(): number;
  leave(mark: number): void;
  write<T>(shape: Shape<T>, value: T): void;
  /** Gives the values in the order in which they were written. */
  read<T>(shape: Shape<T>): T;
}

/** For decoding one frame again before the next is read. That is so soon that the values themselves will do. */
export class FrameJournal implements Journal {
  private readonly values: unknown[] = [undefined];
  private length = 0;
  private position = 0;

  begin(): void {
    this.length = 0;
    this.position = 0;
  }

  // A frame that is decoded again at once has no layer left out, so its records need no bounds.
  enter(): number {
    return 0;
  }

  leave(): void {}

  write<T>(_shape: Shape<T>, value: T): void {
    this.values[this.length++] = value;
  }

  read<T>(shape: Shape<T>): T {
    return this.position < this.length ? (this.values[this.position++] as T) : shape.read(BLANK_TAPE);
  }
}

/** Gives what any tape does past its end. */
export const BLANK_TAPE: TapeReader = new TapeReader(new Ledger({ pages: [], slots: [], links: new Map() }));

/** The journal of a whole capture: a record for each frame, and within it one for each layer. */
export class PackedJournal implements Journal {
  readonly ledger: Ledger;
  private readonly reader: TapeReader;
  private writing = true;

  constructor(ledger: Ledger = new Ledger()) {
    this.ledger = ledger;
    this.reader = new TapeReader(ledger);
  }

  begin(frameNumber: number): void {
    const { tape } = this.ledger;
    this.writing = true;
    tape.frame = frameNumber;
    tape.length = 0;
    tape.enter();
  }

  /** Ends a frame's first pass, and returns its place for `seek`. */
  commit(): number {
    return this.ledger.commit(0);
  }

  seek(frameNumber: number, place: number): TapeReader {
    this.writing = false;
    this.reader.frame = frameNumber;
    return this.reader.seek(place);
  }

  enter(): number {
    return this.writing ? this.ledger.tape.enter() : this.reader.enter();
  }

  leave(mark: number): void {
    if (this.writing) this.ledger.tape.leave(mark);
    else this.reader.leave(mark);
  }

  write<T>(shape: Shape<T>, value: T): void {
    shape.write(this.ledger.tape, value);
  }

  read<T>(shape: Shape<T>): T {
    return shape.read(this.reader);
  }
}
