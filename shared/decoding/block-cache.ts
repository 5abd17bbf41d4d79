import { CaptureError } from '../errors.ts';
import type { ByteSource } from '../input/byte-source.ts';

const BLOCK_SIZE = 1 << 19;
/** Enough to hold the earlier segments of most messages that a frame completes. */
const KEPT_BLOCKS = 16;
/** Frames this close after the one before are being scanned; a block then costs less than a read for each. */
const NEAR = 1 << 13;
const RUN_BEFORE_BLOCKS = 4;

interface Block {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/**
 * Random reads for frames that are decoded again. A scan is served from large blocks, and any other frame is read by
 * itself. A view stays valid until KEPT_BLOCKS more blocks have been read.
 */
export class BlockCache {
  private readonly source: ByteSource;
  /** Newest first. */
  private readonly blocks: Block[] = [];
  private scanEnd = 0;
  private run = 0;

  constructor(source: ByteSource) {
    this.source = source;
  }

  /** For a frame that is asked for itself. */
  frame(offset: number, length: number): Uint8Array {
    this.run = offset >= this.scanEnd - length && offset <= this.scanEnd + NEAR ? this.run + 1 : 0;
    this.scanEnd = offset + length;
    const cached = this.cached(offset, length);
    if (cached || this.run < RUN_BEFORE_BLOCKS || length > BLOCK_SIZE) return cached ?? this.piece(offset, length);
    const room = this.blocks.length === KEPT_BLOCKS ? this.blocks.pop()?.bytes.buffer : undefined;
    const bytes = this.read(room ? new Uint8Array(room) : new Uint8Array(BLOCK_SIZE), offset, length);
    this.blocks.unshift({ offset, bytes });
    return bytes.subarray(0, length);
  }

  /** For a frame that holds a piece of another's message. It never displaces a block, so that frame stays valid. */
  piece(offset: number, length: number): Uint8Array {
    return this.cached(offset, length) ?? this.read(new Uint8Array(length), offset, length);
  }

  private cached(offset: number, length: number): Uint8Array | undefined {
    for (const block of this.blocks) {
      const start = offset - block.offset;
      if (start >= 0 && start + length <= block.bytes.length) return block.bytes.subarray(start, start + length);
    }
    return undefined;
  }

  private read(into: Uint8Array, offset: number, least: number): Uint8Array {
    let filled = 0;
    while (filled < least) {
      const count = this.source.read(into.subarray(filled), offset + filled);
      if (count === 0)
        throw new CaptureError(
          `The file has shrunk since it was opened: offset ${offset + filled} is gone. Reload it.`,
        );
      filled += count;
    }
    return into.subarray(0, filled);
  }
}
