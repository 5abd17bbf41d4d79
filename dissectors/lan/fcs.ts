import type { Crc } from '../../shared/checksum/crc.ts';
import { CrcCheck } from '../../shared/checksum/crc-check.ts';
import { AAL5_CRC32, FCS32 } from '../../shared/checksum/crcs.ts';
import type { Cursor } from '../../shared/dissection/index.ts';

export const FCS_SIZE = 4;

/** IEEE 802's CRC-32 over octets that go on the medium low bit first, and high bit first. */
export const LOW_BIT_FIRST: Crc = FCS32;
export const HIGH_BIT_FIRST: Crc = AAL5_CRC32;

/** Whether the link says that this layer ends with an FCS. */
export function capturedWithFcs(c: Cursor): boolean {
  return c.arrival?.fcsLength === FCS_SIZE;
}

/** The rest of a frame without its FCS. */
export function beforeFcs(c: Cursor, hasFcs: boolean): Cursor {
  return hasFcs ? c.take(Math.max(0, c.remaining - FCS_SIZE)) : c;
}

/** A medium's FCS. No bridging RFC says in which bit order it is preserved, so a match in either order is good. */
export class LanFcs {
  private readonly check: CrcCheck;
  private readonly native: Crc;
  private readonly mirrored: Crc;

  constructor(prefix: string, spec: string, native: Crc) {
    this.check = new CrcCheck({ name: `${prefix}.fcs`, label: 'Frame check sequence', size: FCS_SIZE, spec });
    this.native = native;
    this.mirrored = native === LOW_BIT_FIRST ? HIGH_BIT_FIRST : LOW_BIT_FIRST;
  }

  /** Reads the FCS at the cursor, which covers the buffer from `from` up to it. */
  read(c: Cursor, from: number): void {
    const mirrored = c.available >= FCS_SIZE && this.mirrored.syndrome(c.bytes, from, c.pos + FCS_SIZE) === 0;
    this.check.read(c, mirrored ? this.mirrored : this.native, from);
  }
}
