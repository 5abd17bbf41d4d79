import { BAD, checksumStatus, GOOD, NOT_PRESENT, UNCHECKED } from '../../shared/checksum/status.ts';
import { type Cursor, type Field, fields, type Rule, rule, u16 } from '../../shared/dissection/index.ts';

/** Both running sums are 0 modulo 255 over a header whose checksum holds. A header has at most 255 octets. */
function holds(bytes: Uint8Array, start: number, end: number): boolean {
  let sum = 0;
  let sumOfSums = 0;
  for (let i = start; i < end; i++) {
    sum += bytes[i];
    sumOfSums += sum;
  }
  return sum % 255 === 0 && sumOfSums % 255 === 0;
}

/** The Fletcher checksum of a CLNP or ES-IS header, in which 0 means that the sender computed none. */
export class HeaderChecksum {
  private readonly value: Field<number>;
  private readonly status: Field<number>;
  private readonly bad: Rule;

  constructor(prefix: string, key: string, spec: string) {
    const F = fields(prefix, { [key]: u16('Checksum', { base: 'hex' }), [`${key}.status`]: checksumStatus() });
    this.value = F[key];
    this.status = F[`${key}.status`];
    this.bad = rule(`${prefix}.bad_checksum`, 'error', 'Bad checksum', spec, { group: 'checksum' });
  }

  /** Reads the checksum of the header at the start of the cursor. */
  read(c: Cursor, headerLength: number): void {
    const end = c.start + headerLength;
    let status = UNCHECKED;
    if (c.read(this.value) === 0) status = NOT_PRESENT;
    else if (end >= c.pos && end <= c.captured) status = holds(c.bytes, c.start, end) ? GOOD : BAD;
    c.derive(this.status, status, c.pos - 2, 2);
    if (status === BAD) c.flag(this.bad);
  }
}
