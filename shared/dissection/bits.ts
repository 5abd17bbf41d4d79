import type { Cursor } from './api.ts';
import type { Field } from './field.ts';

/**
 * Reads fields that keep to no octet boundary, the top bit first. The cursor stays at the octet that holds the next
 * bit, so it can be used again whenever the bits so far make whole octets.
 */
export class Bits {
  private readonly c: Cursor;
  private used = 0;

  constructor(c: Cursor) {
    this.c = c;
  }

  /** Records and returns a number of 1 to 32 bits. The field's own size and mask play no part. */
  read(field: Field<number>, width: number): number {
    const { c, used } = this;
    const at = c.pos;
    const size = (used + width + 7) >> 3;
    if (!c.need(size, field.label)) return 0;
    let octets = 0;
    for (let i = 0; i < size; i++) octets = 256 * octets + c.bytes[at + i];
    const after = 8 * size - used - width;
    const ones = 0xffffffff >>> (32 - width);
    const value = ((octets / (1 << after)) & ones) >>> 0;
    // A mask has room for four octets, and a field that fills its octets needs none.
    c.add(field, value, at, size, size <= 4 && width < 8 * size ? (ones << after) >>> 0 : undefined);
    this.skip(width);
    return value;
  }

  skip(width: number): void {
    const bits = this.used + width;
    if (bits >= 8) this.c.skip(bits >> 3);
    this.used = bits & 7;
  }

  /** Moves to the next whole octet. */
  align(): void {
    this.skip(-this.used & 7);
  }
}
