import { type Cursor, hex, readUint, rule } from '../../shared/dissection/index.ts';
import { REPLY, REQUEST, TARGET, UNARP } from './fields.ts';
import type { Hardware } from './hardware.ts';

// The 8-bit or 16-bit HDLC address stands in the low end of 32 bits.

const SPEC = 'RFC 2176 §3.2.2';
const ALL_ONES = 0xffffffff;
/** The multicast bit and the two address extension bits; of these, a node's address sets only the last. */
const STRUCTURE_BITS = 0x8101;

const HIGH_BITS = rule('arp.mapos.high_bits', 'warning', 'The bits above the HDLC address are not zero', SPEC);
const NOT_A_NODE = rule('arp.mapos.not_a_node', 'warning', "The HDLC address is not a node's", SPEC);
const REQUEST_TARGET = rule(
  'arp.mapos.request_target',
  'warning',
  "A request's target HDLC address is not all zeros",
  SPEC,
);
const UNARP_TARGET = rule(
  'arp.mapos.unarp_target',
  'warning',
  "An UNARP's target addresses are not all ones",
  'RFC 2176 §3.3',
);

function checkUnarpTarget(c: Cursor, at: number): void {
  if (c.available >= 4 && (readUint(c.bytes, at, 4) !== ALL_ONES || c.look(0, 4) !== ALL_ONES))
    c.flag(UNARP_TARGET, undefined, at, 8);
}

export const MAPOS: Hardware = {
  sizes: [4],
  spec: SPEC,
  opcodes: [REQUEST, REPLY, UNARP],
  read(c, party, size, opcode) {
    const part = c.take(size, party.hw);
    const address = part.read(party.mapos);
    if (party === TARGET && opcode === UNARP) {
      checkUnarpTarget(c, part.start);
    } else if (party === TARGET && opcode === REQUEST) {
      if (address !== 0) part.flag(REQUEST_TARGET);
    } else if (address > 0xffff) {
      part.flag(HIGH_BITS);
    } else if ((address & STRUCTURE_BITS) !== 1) {
      part.flag(NOT_A_NODE);
    }
  },
  text: (address) => hex(readUint(address, 0, 4), address[2] === 0 ? 2 : 4),
};
