import type { Cursor } from '../dissection/api.ts';
import { Field } from '../dissection/field.ts';
import { type Fields, fields, text, u32 } from '../dissection/field-table.ts';
import { type Rule, rule } from '../dissection/rule.ts';
import { hex } from '../text/format.ts';
import { bitMask } from './correction.ts';
import type { Crc } from './crc.ts';
import { diagnose } from './diagnosis.ts';
import { BAD, checksumStatus, GOOD, UNCHECKED } from './status.ts';

function verdictFields(label: string, size: number) {
  return {
    status: checksumStatus(`${label} Status`),
    calculated: u32(`Calculated ${label}`, { base: 'hex', size }),
    syndrome: u32('Syndrome', { base: 'hex', size }),
    error_bit: u32('Suspect bit'),
    diagnosis: text('Diagnosis'),
  };
}

export interface CrcCheckSpec {
  /** The CRC's field; `.status`, `.calculated`, `.syndrome`, `.error_bit`, `.diagnosis` and `.bad` follow from it. */
  name: string;
  label: string;
  /** Octets, of the widest CRC that the field can hold. */
  size: number;
  spec: string;
  /** As for `fields`. */
  roams?: boolean;
}

/** Reads a CRC, verifies it, and explains a failure. It never alters the data. */
export class CrcCheck {
  readonly value: Field<number>;
  readonly verdict: Fields<ReturnType<typeof verdictFields>>;
  readonly bad: Rule;

  constructor({ name, label, size, spec, roams = false }: CrcCheckSpec) {
    this.value = new Field<number>(name, { type: 'uint', label, size, base: 'hex', spec });
    this.value.roams = roams;
    this.verdict = fields(name, verdictFields(label, size), { roams });
    this.bad = rule(`${name}.bad`, 'error', `Bad ${label}`, spec, { group: 'checksum', mark: 'badCrc', roams });
  }

  /**
   * Reads the CRC at the cursor, which covers the buffer from `from` up to it, and returns whether it holds.
   * Give `covered` where the CRC is taken over other octets than those; no bit is then marked unless they line up.
   * Give `echo` behind a descrambler that repeats each error so many bits later.
   */
  read(c: Cursor, crc: Crc, from: number, covered?: Uint8Array, echo = 0): boolean {
    const at = c.pos;
    if (!this.show(c, crc)) return false;
    const stored = crc.stored(c.bytes, at);
    const computed = covered ? crc.compute(covered) : crc.compute(c.bytes, from, at);
    c.derive(this.verdict.status, stored === computed ? GOOD : BAD, at, crc.size);
    c.countCheck((covered?.length ?? at - from) + crc.size, stored !== computed);
    if (stored === computed) return true;

    const { calculated, syndrome, error_bit, diagnosis } = this.verdict;
    const digits = 2 * crc.size;
    const difference = (stored ^ computed) >>> 0;
    c.flag(this.bad, `stored ${hex(stored, digits)}, computed ${hex(computed, digits)}`, at, crc.size);
    c.derive(calculated, computed, at, crc.size)?.describe(hex(computed, digits));
    c.derive(syndrome, difference, at, crc.size)?.describe(hex(difference, digits));
    if (c.wants(diagnosis) || c.wants(error_bit))
      this.explain(c, crc, covered ?? c.bytes.subarray(from, at), stored, from, echo);
    return false;
  }

  /** Reads the CRC without verifying it, where it cannot be verified or the caller knows its status. */
  record(c: Cursor, crc: Crc, status: number = UNCHECKED): void {
    if (this.show(c, crc)) c.derive(this.verdict.status, status, c.pos - crc.size, crc.size);
  }

  private show(c: Cursor, crc: Crc): boolean {
    const at = c.pos;
    if (c.remaining >= crc.size && c.available < crc.size) c.derive(this.verdict.status, UNCHECKED);
    if (!c.need(crc.size, this.value.label)) return false;
    c.skip(crc.size);
    if (c.wants(this.value)) {
      const stored = crc.stored(c.bytes, at);
      c.add(this.value, stored, at, crc.size)?.describe(hex(stored, 2 * crc.size));
    }
    return true;
  }

  private explain(c: Cursor, crc: Crc, data: Uint8Array, stored: number, from: number, echo: number): void {
    const at = c.pos - crc.size;
    const { sentence, bit } = diagnose(crc, data, stored, echo);
    c.derive(this.verdict.diagnosis, sentence, at, crc.size);
    if (bit === undefined) return;
    const octet = bit >> 3;
    const offset = octet >= data.length ? at + octet - data.length : from + octet;
    const linesUp = octet >= data.length || (offset < at && c.bytes[offset] === data[octet]);
    if (linesUp) c.derive(this.verdict.error_bit, bit, offset, 1, bitMask(bit));
    else c.derive(this.verdict.error_bit, bit);
  }
}
