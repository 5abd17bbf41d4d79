import type { Crc } from '../../shared/checksum/crc.ts';
import { CrcCheck } from '../../shared/checksum/crc-check.ts';
import { FCS16, FCS32 } from '../../shared/checksum/crcs.ts';
import { X43_DELAY } from '../../shared/checksum/x43.ts';
import { type Cursor, choiceSetting, type Field } from '../../shared/dissection/index.ts';
import { unframed } from './framing.ts';
import { explainFramingDamage } from './framing-damage.ts';

// The end of every HDLC-like frame: fcs:16 or fcs:32, low octet first, over all that precedes it before stuffing.

export const FCS_WIDTH = choiceSetting('hdlc.fcs', 'Bits of FCS in HDLC-like frames', ['auto', '16', '32', 'none']);

export function fcsOfSize(octets: number): Crc | undefined {
  if (octets === FCS16.size) return FCS16;
  return octets === FCS32.size ? FCS32 : undefined;
}

/** The FCS that ends the cursor's octets. Only a frame from a link or a framer has one. */
function trailingFcs(c: Cursor): Crc | undefined {
  if (!c.arrival) return undefined;
  const { fcsLength, link } = c.arrival;
  if (fcsLength >= 0) return fcsOfSize(fcsLength);
  const chosen = c.setting(FCS_WIDTH);
  if (chosen !== 'auto') return fcsOfSize(Number(chosen) / 8);
  // Link types leave the FCS out, and guessing would cut two octets off one frame in 65,536.
  if (link.type !== undefined || !c.whole) return undefined;
  return [FCS32, FCS16].find((fcs) => c.remaining > fcs.size && fcs.syndrome(c.bytes, c.pos, c.end) === 0);
}

/** Further names for the FCS, by its size in octets. */
type Aliases = Readonly<Record<number, Field<number> | undefined>>;

/** One protocol's `.fcs` fields. */
export class FrameCheck {
  private readonly check: CrcCheck;
  private readonly aliases: Aliases;

  constructor(prefix: string, spec: string, aliases: Aliases = {}) {
    this.aliases = aliases;
    this.check = new CrcCheck({ name: `${prefix}.fcs`, label: 'Frame check sequence', size: FCS32.size, spec });
  }

  /** Runs `body` over the frame less its FCS, if it has one, and then verifies that. */
  around(c: Cursor, body: (c: Cursor, hasFcs: boolean) => void): void {
    const fcs = trailingFcs(c);
    if (!fcs) {
      body(c, false);
      return;
    }
    c.foundFcs(fcs.size);
    const from = c.pos;
    body(c.take(Math.max(0, c.remaining - fcs.size)), true);
    const alias = this.aliases[fcs.size];
    if (alias && c.wants(alias) && c.available >= fcs.size) c.add(alias, fcs.stored(c.bytes, c.pos), c.pos, fcs.size);
    const echo = unframed(c).scrambled ? X43_DELAY : 0;
    if (this.check.read(c, fcs, from, undefined, echo) || c.short) return;
    explainFramingDamage(c, fcs, from);
  }
}
