const CHUNK_SIZE = 1 << 16;

interface JournalReader {
  journalPosition: number;
}

/**
 * What the first pass decided, in the order it was decided. Decoding a frame again reads the same answers back,
 * so no later pass needs or changes any state.
 */
export interface Journal {
  readonly length: number;
  /** `value` is a whole number from 0 to 2^53. */
  write(value: number): void;
  writeObject(value: unknown): void;
  read(reader: JournalReader): number;
  readObject(reader: JournalReader): unknown;
}

/** The journal of one frame, for decoding it again before the next is read. It may hold what is valid only so long. */
export class FrameJournal implements Journal {
  length = 0;
  private readonly entries: unknown[] = [undefined];

  clear(): void {
    this.length = 0;
  }

  write(value: number): void {
    this.entries[this.length++] = value;
  }

  writeObject(value: unknown): void {
    this.entries[this.length++] = value;
  }

  read(reader: JournalReader): number {
    return (this.readObject(reader) as number | undefined) ?? 0;
  }

  readObject(reader: JournalReader): unknown {
    return reader.journalPosition < this.length ? this.entries[reader.journalPosition++] : undefined;
  }
}

/** The journal of a whole capture. A small number takes one octet. */
export class PackedJournal implements Journal {
  length = 0;
  private readonly chunks: Uint8Array[] = [];
  private tail = new Uint8Array(0);
  private tailUsed = 0;
  private readonly objects: unknown[] = [undefined];

  write(value: number): void {
    let rest = value;
    while (rest > 127) {
      this.writeOctet((rest & 127) | 128);
      rest = Math.floor(rest / 128);
    }
    this.writeOctet(rest);
  }

  writeObject(value: unknown): void {
    const { objects } = this;
    // A run of fragments names the same assembly again and again.
    this.write(
      value === undefined ? 0 : (objects[objects.length - 1] === value ? objects.length : objects.push(value)) - 1,
    );
  }

  read(reader: JournalReader): number {
    let value = 0;
    for (let weight = 1; reader.journalPosition < this.length; weight *= 128) {
      const position = reader.journalPosition++;
      const octet = this.chunks[Math.floor(position / CHUNK_SIZE)][position & (CHUNK_SIZE - 1)];
      value += (octet & 127) * weight;
      if (octet < 128) break;
    }
    return value;
  }

  readObject(reader: JournalReader): unknown {
    return this.objects[this.read(reader)];
  }

  private writeOctet(octet: number): void {
    if (this.tailUsed === this.tail.length) {
      this.tail = new Uint8Array(CHUNK_SIZE);
      this.tailUsed = 0;
      this.chunks.push(this.tail);
    }
    this.tail[this.tailUsed++] = octet;
    this.length++;
  }
}
