import { type Cursor, type Field, hex } from '../../../shared/dissection/index.ts';
import { FRAMING } from './rules.ts';

const URI = /^[a-z][a-z\d+.-]*:[^\p{Cc}\ufffd]+$/iu;

/** Reads flags, of which only the bits in `defined` may be set. */
export function readFlags(c: Cursor, field: Field<number>, defined: number): number {
  const flags = c.read(field);
  if (flags & ~defined) c.flag(FRAMING.reservedFlags, hex(flags & ~defined, 2));
  return flags;
}

/** Reads a code, which must be from `first` to `last`. */
export function readCode(c: Cursor, field: Field<number>, last: number, first = 0): number {
  const code = c.read(field);
  if (code < first || code > last) c.flag(FRAMING.unassignedCode, `${field.label} ${code}`);
  return code;
}

/** Reads the ID of the sending node, which may be empty. */
export function readNodeId(c: Cursor, field: Field<string>, length: number): void {
  const id = c.readText(field, length);
  if (length === 0) return;
  if (!URI.test(id)) c.flag(FRAMING.badId);
  c.info?.append(` ${id}`);
}
