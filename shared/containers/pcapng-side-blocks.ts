export const MAX_SIDE_OCTETS = 64 << 20;
/** What a block costs in memory besides its octets. */
const OVERHEAD = 256;

export interface SideBlock {
  readonly type: number;
  readonly offset: number;
  readonly littleEndian: boolean;
  readonly bytes: Uint8Array;
}

/** The blocks of a pcapng file that are no packets, kept in order so that a written file can have them too. */
export class SideBlocks {
  readonly kept: SideBlock[] = [];
  /** The offset of the first block that there was no room for. */
  fullAt = Number.POSITIVE_INFINITY;
  /** Blocks that cannot be copied: their kind is unknown, or says so. */
  uncopied = 0;
  private weight = 0;

  keep(block: SideBlock): void {
    this.weight += OVERHEAD + block.bytes.length;
    if (this.weight > MAX_SIDE_OCTETS) this.fullAt = Math.min(this.fullAt, block.offset);
    else this.kept.push({ ...block, bytes: block.bytes.slice() });
  }
}
