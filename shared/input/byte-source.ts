/** Where the engine's octets come from. Reads block; the engine runs in a worker or on the command line. */
export interface ByteSource {
  /** Absent for a pipe or a decoded stream. */
  readonly size?: number;
  /** If false, each read continues the one before, and `position` means nothing. */
  readonly seekable: boolean;
  /** Fills some of `into` and returns how much, or 0 at the end. Throws a CaptureError if it cannot go on. */
  read(into: Uint8Array, position: number): number;
  close?(): void;
}

/** Room for octets that cannot be read twice from their source. */
export interface Scratch {
  append(bytes: Uint8Array): void;
  read(into: Uint8Array, position: number): number;
  close(): void;
}

export function memorySource(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    seekable: true,
    read(into, position) {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      return part.length;
    },
  };
}

/** A stream of whatever `next` returns, until it returns nothing. */
export function chunkSource(next: () => Uint8Array | undefined): ByteSource {
  let chunk: Uint8Array | undefined = new Uint8Array(0);
  return {
    seekable: false,
    read(into) {
      while (chunk?.length === 0) chunk = next();
      if (!chunk) return 0;
      const part = chunk.subarray(0, into.length);
      into.set(part);
      chunk = chunk.subarray(part.length);
      return part.length;
    },
  };
}

/** Makes a stream seekable by keeping all that has been read of it. */
export function spooled(stream: ByteSource, scratch: Scratch): ByteSource & { readonly kept: ByteSource } {
  let filled = 0;
  const readKept = (into: Uint8Array, position: number): number =>
    position < filled ? scratch.read(into.subarray(0, filled - position), position) : 0;
  return {
    seekable: true,
    kept: { seekable: true, read: readKept },
    read(into, position) {
      if (position < filled) return readKept(into, position);
      const count = stream.read(into, filled);
      scratch.append(into.subarray(0, count));
      filled += count;
      return count;
    },
    close: () => scratch.close(),
  };
}
