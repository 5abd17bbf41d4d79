import type { Cursor } from './api.ts';
import type { Field } from './field.ts';

export interface TlvLayout {
  /** Octets in the type and in the length, both big-endian. */
  typeSize: number;
  lengthSize: number;
  /** Whether the length counts the type and itself too. */
  countsHeader?: boolean;
  /** What one unit of the length is worth, in octets. */
  unit?: number;
  /** Elements are padded to a multiple of so many octets, which their length does not count. */
  alignment?: number;
  /** Types up to this one stand alone, with no length or value, as padding does. */
  lastBareType?: number;
}

/** One way of writing type, length and value: `while (list.more()) readOption(OPTIONS.take(list, heading))`. */
export class Tlv {
  private readonly typeSize: number;
  private readonly lengthSize: number;
  private readonly countsHeader: boolean;
  private readonly unit: number;
  private readonly alignment: number;
  private readonly lastBareType: number;

  constructor({ typeSize, lengthSize, countsHeader = false, unit = 1, alignment = 1, lastBareType = -1 }: TlvLayout) {
    this.typeSize = typeSize;
    this.lengthSize = lengthSize;
    this.countsHeader = countsHeader;
    this.unit = unit;
    this.alignment = alignment;
    this.lastBareType = lastBareType;
  }

  /**
   * Moves past the next element, and returns a cursor that stands at its type. It spans at least the header, so a
   * length that is too small can be read and flagged, and a loop always moves on.
   */
  take(list: Cursor, heading?: Field): Cursor {
    const { typeSize, lengthSize } = this;
    const type = list.look(0, typeSize);
    if (this.lastBareType >= 0 && type <= this.lastBareType) return list.take(typeSize, heading);
    const header = typeSize + lengthSize;
    const length = this.unit * Math.max(0, list.look(typeSize, lengthSize));
    const size = this.countsHeader ? Math.max(header, length) : header + length;
    const element = list.take(size, heading);
    const over = size % this.alignment;
    if (over > 0) list.skip(Math.min(this.alignment - over, list.remaining));
    return element;
  }
}
