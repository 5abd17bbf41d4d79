import { type Cursor, type Rule, rule } from '../../shared/dissection/index.ts';
import { Reassembler } from '../../shared/reassembly/reassembler.ts';

const MAX_ADU_LENGTH = 16 << 20;

/** Puts an application data unit together from the payloads of a bundle's fragments. */
export class PayloadFragments {
  private readonly reassembler: Reassembler;
  private readonly overrun: Rule;

  constructor(protocol: string, spec: string) {
    const prefix = `${protocol}.payload`;
    this.reassembler = new Reassembler({ prefix, noun: 'bundle payload', spec, maxLength: MAX_ADU_LENGTH });
    this.overrun = rule(`${prefix}.past_total`, 'error', 'The fragment ends past the total length', spec);
  }

  /** Takes a fragment's payload, and gives the whole if that completes it. */
  add(payload: Cursor, key: string, position: number, total: number): Cursor | undefined {
    const end = position + payload.remaining;
    payload.info?.append(`, fragment at ${position} of ${total}`);
    if (end <= total) return this.reassembler.add(payload, { key, position, total })?.c;
    payload.flag(this.overrun, `${end} of ${total}`, payload.pos, payload.available);
    return undefined;
  }
}
