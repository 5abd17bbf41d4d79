type Chunk = Uint8Array | Uint32Array | Float64Array;

const CHUNK_BITS = 12;
const CHUNK_SIZE = 1 << CHUNK_BITS;

/** A growing array of numbers. It never copies, and a stretch of zeros takes no memory. */
export class Column {
  readonly chunks: (Chunk | undefined)[];
  private readonly kind: new (
    length: number,
  ) => Chunk;

  constructor(kind: new (length: number) => Chunk, chunks: (Chunk | undefined)[] = []) {
    this.kind = kind;
    this.chunks = chunks;
  }

  get(row: number): number {
    return this.chunks[row >>> CHUNK_BITS]?.[row & (CHUNK_SIZE - 1)] ?? 0;
  }

  /** The first row from `from` on whose value's verdict is not `false`, or `end`. */
  skipFalse(from: number, end: number, verdicts: readonly unknown[]): number {
    let row = from;
    while (row < end) {
      const chunk = this.chunks[row >>> CHUNK_BITS];
      const stop = Math.min(end, (row | (CHUNK_SIZE - 1)) + 1);
      for (; row < stop; row++) if (verdicts[chunk ? chunk[row & (CHUNK_SIZE - 1)] : 0] !== false) return row;
    }
    return row;
  }

  set(row: number, value: number): void {
    let chunk = this.chunks[row >>> CHUNK_BITS];
    if (chunk === undefined) {
      if (value === 0) return;
      chunk = new this.kind(CHUNK_SIZE);
      this.chunks[row >>> CHUNK_BITS] = chunk;
    }
    chunk[row & (CHUNK_SIZE - 1)] = value;
  }
}
