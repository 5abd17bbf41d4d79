import { Column } from './column.ts';

// Whole numbers take 7 bits to an octet, the lowest first. A record is its length and then its numbers, of which zeros
// at the end are left out. Records nest.

const PAGE_SIZE = 1 << 16;
const LONGEST_NUMBER = 8;
/** Up to this, V8 shifts a number; above it, it must divide. */
const LARGEST_INTEGER = 2 ** 31 - 1;

/** How one type of value is kept as whole numbers. `read` takes exactly those that `write` gave. */
export interface Shape<T> {
  write(tape: TapeWriter, value: T): void;
  read(tape: TapeReader): T;
}

export class TapeWriter {
  readonly ledger: Ledger;
  /** The number of the frame being decoded. */
  frame = 0;
  octets = new Uint8Array(1 << 10);
  length = 0;

  constructor(ledger: Ledger) {
    this.ledger = ledger;
  }

  /** `value` is a whole number from 0 to 2^53. */
  write(value: number): void {
    if (this.length + LONGEST_NUMBER > this.octets.length) this.grow(LONGEST_NUMBER);
    const { octets } = this;
    let { length } = this;
    let rest = value;
    for (; rest > LARGEST_INTEGER; rest = Math.floor(rest / 128)) octets[length++] = (rest & 127) | 128;
    let small = rest | 0;
    for (; small > 127; small >>= 7) octets[length++] = small | 128;
    octets[length] = small;
    this.length = length + 1;
  }

  /** Starts a record, and returns what `leave` needs to end it. */
  enter(): number {
    if (this.length === this.octets.length) this.grow(1);
    return this.length++;
  }

  leave(mark: number): void {
    const { octets } = this;
    while (this.length > mark + 1 && octets[this.length - 1] === 0) this.length--;
    const length = this.length - mark - 1;
    if (length < 128) {
      octets[mark] = length;
      return;
    }
    const record = octets.slice(mark + 1, this.length);
    this.length = mark;
    this.write(length);
    if (this.length + length > this.octets.length) this.grow(length);
    this.octets.set(record, this.length);
    this.length += length;
  }

  private grow(more: number): void {
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.octets.subarray(0, this.length));
    this.octets = larger;
  }
}

const NO_PAGE = new Uint8Array(0);

export class TapeReader {
  readonly ledger: Ledger;
  /** The number of the frame being decoded. */
  frame = 0;
  private page: Uint8Array = NO_PAGE;
  private position = 0;
  private end = 0;

  constructor(ledger: Ledger) {
    this.ledger = ledger;
  }

  /** Goes into the record at a place in the ledger. */
  seek(place: number): this {
    this.page = this.ledger.pages[Math.floor(place / PAGE_SIZE)];
    this.position = place & (PAGE_SIZE - 1);
    this.end = this.page.length;
    this.enter();
    return this;
  }

  /** Past the end of a record, this gives 0. */
  read(): number {
    if (this.position >= this.end) return 0;
    const first = this.page[this.position++];
    return first < 128 ? first : this.readOn(first & 127);
  }

  private readOn(lowest: number): number {
    const { page } = this;
    let value = lowest;
    for (let weight = 128, octet = 128; octet > 127; weight *= 128) {
      octet = page[this.position++];
      value += (octet & 127) * weight;
    }
    return value;
  }

  /** Goes into the next record. `leave` takes what this returns, and moves past the record however little was read. */
  enter(): number {
    const outerEnd = this.end;
    const length = this.read();
    this.end = Math.min(outerEnd, this.position + length) | 0;
    return outerEnd;
  }

  leave(outerEnd: number): void {
    this.position = this.end;
    this.end = outerEnd;
  }
}

/** All that a ledger holds. It is typed arrays alone, so it can be posted to another thread. */
export interface LedgerContents {
  readonly pages: Uint8Array[];
  readonly slots: Column['chunks'];
  readonly links: Map<string, Column['chunks']>;
}

/** The octets that an index keeps of its first pass: records that never change, each known by its place. */
export class Ledger {
  readonly pages: Uint8Array[];
  readonly tape: TapeWriter = new TapeWriter(this);
  /** For what a later frame may change: by slot, the place of the latest value, or 0. */
  readonly slots: Column;
  private readonly links = new Map<string, Column>();
  private slotCount = 0;
  /** No record has the place 0. */
  private pageUsed = 1;

  /** With another's contents, it is for reading. */
  constructor(contents?: LedgerContents) {
    this.pages = contents?.pages ?? [new Uint8Array(PAGE_SIZE)];
    this.slots = new Column(Float64Array, contents?.slots);
    for (const [name, chunks] of contents?.links ?? []) this.links.set(name, new Column(Uint32Array, chunks));
  }

  get contents(): LedgerContents {
    const links = new Map([...this.links].map(([name, { chunks }]) => [name, chunks]));
    return { pages: this.pages, slots: this.slots.chunks, links };
  }

  /** Ends the tape's record at this mark, moves it to a page, and returns its place. */
  commit(mark: number): number {
    const { tape, pages } = this;
    tape.leave(mark);
    const { octets } = tape;
    const length = tape.length - mark;
    if (this.pageUsed + length > PAGE_SIZE) {
      pages.push(new Uint8Array(Math.max(PAGE_SIZE, length)));
      this.pageUsed = 0;
    }
    const page = pages[pages.length - 1];
    const start = this.pageUsed;
    for (let i = 0; i < length; i++) page[start + i] = octets[mark + i];
    this.pageUsed += length;
    tape.length = mark;
    return (pages.length - 1) * PAGE_SIZE + start;
  }

  /** Keeps a value as a record of its own, even while another is being written, and returns its place. */
  put<T>(shape: Shape<T>, value: T): number {
    const mark = this.tape.enter();
    shape.write(this.tape, value);
    return this.commit(mark);
  }

  get<T>(shape: Shape<T>, place: number): T {
    return shape.read(new TapeReader(this).seek(place));
  }

  /** Slots count from 1. */
  openSlot(): number {
    return ++this.slotCount;
  }

  /** Numbers of later frames by a dense key, such as a frame's or a request's number, in four octets each. */
  linksNamed(name: string): Column {
    let column = this.links.get(name);
    if (!column) {
      column = new Column(Uint32Array);
      this.links.set(name, column);
    }
    return column;
  }
}
