import { type Cursor, type Field, malformed, passVarint, readVarint, varints } from '../../shared/dissection/index.ts';

const OVERSIZED = malformed('bundle.sdnv_length_invalid', 'An SDNV is longer than 64 bits', 'RFC 5050 §4.1');
OVERSIZED.field.roams = true;

export const { end: sdnvEnd, value: sdnvAt, exact: exactSdnvAt } = varints.sdnv;

export function passSdnv(c: Cursor, what: string): number {
  return passVarint(c, varints.sdnv, what, OVERSIZED);
}

export function readSdnv(c: Cursor, field: Field<bigint>): number {
  return readVarint(c, varints.sdnv, field, OVERSIZED);
}
