import { type Cursor, type Field, mac } from '../../shared/dissection/index.ts';

/** Each medium declares these under its own prefix. */
export const STATION_FIELDS = {
  dst: mac('Destination', { also: 'addr' }),
  src: mac('Source', { also: 'addr' }),
  addr: mac('Source or Destination Address'),
};

/** Reads an address whose octets on the wire are not those that people write, and puts it in a column. */
export function readStation(
  c: Cursor,
  field: Field<Uint8Array>,
  column: 'source' | 'destination',
  written: (octet: number, index: number) => number,
): void {
  if (!c.need(field.size, field.label)) return;
  const address = new Uint8Array(field.size);
  for (let i = 0; i < address.length; i++) address[i] = written(c.bytes[c.pos + i], i);
  c.add(field, address, c.pos, field.size);
  (column === 'source' ? c.from : c.to).set(field, address, 0, field.size);
  c.skip(field.size);
}

export function describeStations(c: Cursor): void {
  c.tree?.describe(`Src: ${c.from}, Dst: ${c.to}`);
}
