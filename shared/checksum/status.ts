import type { FieldSpec } from '../dissection/field.ts';
import { u8 } from '../dissection/field-table.ts';

export const BAD = 0;
export const GOOD = 1;
export const UNCHECKED = 2;
export const NOT_PRESENT = 3;

/** Declares a checksum's `.status` field. */
export function checksumStatus(label = 'Checksum Status'): FieldSpec<number> {
  return u8(label, {
    names: { [BAD]: 'Bad', [GOOD]: 'Good', [UNCHECKED]: 'Unverified', [NOT_PRESENT]: 'Not present' },
  });
}
