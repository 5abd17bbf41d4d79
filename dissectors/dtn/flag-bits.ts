import { type Cursor, type Field, fields, flag } from '../../shared/dissection/index.ts';

const SET_OR_NOT = { 0: 'Not set', 1: 'Set' };

/** Flags within a number of variable length. Each is recorded with the octet and bit that carry it. */
export class FlagBits {
  private readonly bits: readonly { field: Field<number>; place: number }[];

  /** `table` gives each flag's label and its place, counted from the lowest bit. */
  constructor(prefix: string, table: Readonly<Record<string, [label: string, place: number]>>) {
    this.bits = Object.entries(table).map(([key, [label, place]]) => ({
      field: fields(prefix, { [key]: flag(label, { names: SET_OR_NOT }) })[key],
      place,
    }));
  }

  /** For a CBOR integer from `at` to the cursor. One below 24 stands in the low bits of its head. */
  showCbor(c: Cursor, value: number, at: number): void {
    if (c.pos - at === 1) this.show(c, value, at, 5);
    else this.show(c, value, at + 1, 8);
  }

  showSdnv(c: Cursor, value: number, at: number): void {
    this.show(c, value, at, 7);
  }

  private show(c: Cursor, value: number, at: number, bitsPerOctet: number): void {
    for (const { field, place } of this.bits) {
      if (!c.wants(field)) continue;
      const offset = c.pos - 1 - Math.floor(place / bitsPerOctet);
      if (offset >= at) c.add(field, (value >>> place) & 1, offset, 1, 1 << (place % bitsPerOctet));
      else c.add(field, 0, at, c.pos - at);
    }
    c.tree?.describe(
      this.bits
        .filter(({ place }) => (value >>> place) & 1)
        .map(({ field }) => field.label)
        .join(', ') || 'None',
    );
  }
}
