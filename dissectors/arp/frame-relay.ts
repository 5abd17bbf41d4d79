import { hexOctets, rule } from '../../shared/dissection/index.ts';
import { addressLength, dlciOf } from '../frame-relay/address.ts';
import type { Hardware } from './hardware.ts';

// A hardware address is a Q.922 address. A station has no DLCI of its own, so senders often leave it zero.

const SPEC = 'RFC 1294 §10';
const COMMAND_BIT = 0x02;
const CONGESTION_BITS = 0x0e;

const CONTROL_BITS = rule('arp.q922.control_bits', 'warning', 'C/R, FECN, BECN and DE are not all zero', SPEC);
const NOT_Q922 = rule('arp.q922.bad_ea', 'note', 'The EA bits are not those of a Q.922 address', SPEC);

function isQ922(address: Uint8Array): boolean {
  return addressLength(address, 0, address.length) === address.length;
}

export const FRAME_RELAY: Hardware = {
  sizes: [2, 3, 4],
  spec: SPEC,
  read(c, party, size) {
    const address = c.view(size);
    const part = c.take(size, party.hw);
    if (isQ922(address)) {
      const dlci = dlciOf(address, 0, size);
      part.tree?.describe(`DLCI ${dlci} (${hexOctets(address)})`);
      part.add(party.dlci, dlci, part.start, size);
      if (address[0] & COMMAND_BIT || address[1] & CONGESTION_BITS) part.flag(CONTROL_BITS, undefined, part.start, 2);
    } else if (address.some((octet) => octet !== 0)) {
      part.flag(NOT_Q922, undefined, part.start, size);
    }
  },
  text(address) {
    if (isQ922(address)) return `DLCI ${dlciOf(address, 0, address.length)}`;
    return address.some((octet) => octet !== 0) ? hexOctets(address) : 'this circuit';
  },
};
