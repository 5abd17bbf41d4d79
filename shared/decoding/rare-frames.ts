import type { Frame } from '../dissection/frame.ts';
import type { Input } from '../input/input.ts';
import { Column } from '../journal/column.ts';

/** A set of protocols is rare while its frames are at most this share of the octets read. */
const RARE_SHARE = 1 / 50;
const SLAB_BITS = 18;
const SLAB_SIZE = 1 << SLAB_BITS;
const MOST_SLABS = 64;

/**
 * Copies of the records of rare protocols, 16 MiB at most. They lie far apart, so without these a filter on one of
 * their fields would cost a read for each.
 */
export class RareFrames {
  private readonly octetsBySet: number[] = [];
  /** By frame number: 1 more than its place among the slabs' octets. */
  private readonly places = new Column(Uint32Array);
  private readonly slabs: Uint8Array[] = [];
  private used = SLAB_SIZE;

  /** In the first pass, while the frame's record is the last that was read. */
  offer({ number, offset, storedLength }: Frame, protocolSet: number, input: Input): void {
    const { octetsBySet, slabs } = this;
    const octets = (octetsBySet[protocolSet] ?? 0) + storedLength;
    octetsBySet[protocolSet] = octets;
    if (octets > RARE_SHARE * offset || storedLength > SLAB_SIZE) return;
    const needsSlab = this.used + storedLength >= SLAB_SIZE;
    const record = needsSlab && slabs.length === MOST_SLABS ? undefined : input.passed(offset, storedLength);
    if (!record) return;
    if (needsSlab) {
      slabs.push(new Uint8Array(SLAB_SIZE));
      this.used = 0;
    }
    slabs[slabs.length - 1].set(record, this.used);
    this.places.set(number, ((slabs.length - 1) << SLAB_BITS) + this.used + 1);
    this.used += storedLength;
  }

  get({ number, storedLength }: Frame): Uint8Array | undefined {
    const place = this.places.get(number) - 1;
    const start = place & (SLAB_SIZE - 1);
    return place < 0 ? undefined : this.slabs[place >> SLAB_BITS].subarray(start, start + storedLength);
  }
}
