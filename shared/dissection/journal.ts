const PAGE_SIZE = 1 << 16;
const LONGEST_NUMBER = 8;

/** Where a layer's decisions are written in the first pass, and read back in the same order in any later one. */
export interface Tape {
  /** `value` is a whole number from 0 to 2^53. */
  write(value: number): void;
  writeObject(value: unknown): void;
  /** Past the end of what was written, these give 0 and nothing. */
  read(): number;
  readObject(): unknown;
}

/** What the first pass decided. Decoding a frame again reads it back, so no later pass needs or changes any state. */
export interface Journal extends Tape {
  /** Starts a frame's first pass. */
  begin(): void;
  /** Goes into a layer's record. `leave` takes what this returns, and moves past the record however little was read. */
  enter(): number;
  leave(mark: number): void;
}

/** The journal of one frame, for decoding it again before the next is read. It may hold what is valid only so long. */
export class FrameJournal implements Journal {
  private readonly entries: unknown[] = [undefined];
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

  write(value: number): void {
    this.entries[this.length++] = value;
  }

  writeObject(value: unknown): void {
    this.entries[this.length++] = value;
  }

  read(): number {
    return (this.readObject() as number | undefined) ?? 0;
  }

  readObject(): unknown {
    return this.position < this.length ? this.entries[this.position++] : undefined;
  }
}

/**
 * The journal of a whole capture. Each layer has a record: its length, then its numbers and the records of the layers
 * within it. Numbers take 7 bits to an octet, and zeros at a record's end are left out.
 */
export class PackedJournal implements Journal {
  private readonly pages: Uint8Array[] = [];
  private pageUsed = PAGE_SIZE;
  private readonly objects: unknown[] = [undefined];
  private draft = new Uint8Array(PAGE_SIZE);
  private drafted = 0;
  private writing = true;
  private page: Uint8Array = this.draft;
  private position = 0;
  private end = 0;

  begin(): void {
    this.writing = true;
    this.drafted = 0;
    this.enter();
  }

  /** Ends a frame's first pass, and returns its place for `seek`. A frame lies within one page. */
  commit(): number {
    this.leave(0);
    const { draft, drafted, pages } = this;
    if (this.pageUsed + drafted > PAGE_SIZE) {
      pages.push(new Uint8Array(Math.max(PAGE_SIZE, drafted)));
      this.pageUsed = 0;
    }
    const page = pages[pages.length - 1];
    const start = this.pageUsed;
    for (let i = 0; i < drafted; i++) page[start + i] = draft[i];
    this.pageUsed += drafted;
    return (pages.length - 1) * PAGE_SIZE + start;
  }

  seek(place: number): void {
    this.writing = false;
    this.page = this.pages[Math.floor(place / PAGE_SIZE)];
    this.position = place & (PAGE_SIZE - 1);
    this.end = this.page.length;
    this.enter();
  }

  enter(): number {
    if (this.writing) {
      this.write(0);
      return this.drafted - 1;
    }
    const outerEnd = this.end;
    const length = this.read();
    this.end = Math.min(outerEnd, this.position + length) | 0;
    return outerEnd;
  }

  leave(mark: number): void {
    if (!this.writing) {
      this.position = this.end;
      this.end = mark;
      return;
    }
    const { draft } = this;
    while (this.drafted > mark + 1 && draft[this.drafted - 1] === 0) this.drafted--;
    const length = this.drafted - mark - 1;
    if (length < 128) draft[mark] = length;
    else this.widen(mark, length);
  }

  write(value: number): void {
    if (this.drafted + LONGEST_NUMBER > this.draft.length) this.grow();
    const { draft } = this;
    let rest = value;
    while (rest > 127) {
      draft[this.drafted++] = (rest & 127) | 128;
      rest = Math.floor(rest / 128);
    }
    draft[this.drafted++] = rest;
  }

  writeObject(value: unknown): void {
    const { objects } = this;
    // A run of fragments names the same assembly again and again.
    this.write(
      value === undefined ? 0 : (objects[objects.length - 1] === value ? objects.length : objects.push(value)) - 1,
    );
  }

  read(): number {
    let value = 0;
    for (let weight = 1; this.position < this.end; weight *= 128) {
      const octet = this.page[this.position++];
      value += (octet & 127) * weight;
      if (octet < 128) break;
    }
    return value;
  }

  readObject(): unknown {
    return this.objects[this.read()];
  }

  /** Gives a long record's length the further octets that it needs. */
  private widen(mark: number, length: number): void {
    const record = this.draft.slice(mark + 1, this.drafted);
    this.drafted = mark;
    this.write(length);
    if (this.drafted + length > this.draft.length) this.grow();
    this.draft.set(record, this.drafted);
    this.drafted += length;
  }

  private grow(): void {
    const larger = new Uint8Array(2 * this.draft.length);
    larger.set(this.draft);
    this.draft = larger;
  }
}
