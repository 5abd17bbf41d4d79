import { type Cursor, rule } from '../../shared/dissection/index.ts';
import { REQUEST, UNARP } from '../arp/fields.ts';
import { PPP_IPV4, PPP_IPV6 } from '../ppp/protocols.ts';
import type { Addressing } from './address.ts';
import { MAPOS_ARP } from './protocols.ts';

// Holds the frame's address to the destination of what it carries.

const IPV4_DESTINATION = 16;
const IPV6_DESTINATION = 24;
const ARP_OPCODE = 6;
const LIMITED_BROADCAST = 0xffffffff;

const WRONG_GROUP = rule(
  'mapos.address.wrong_group',
  'warning',
  'The address is not the one that the IP group maps to',
  'RFC 2175 §5, RFC 2176 §3.5, RFC 3572 §2.3.2',
);
const NOT_A_GROUP = rule(
  'mapos.address.not_a_group',
  'note',
  'A multicast address carries a datagram that is for no IP group',
  'RFC 2175 §5',
);
const NOT_BROADCAST = rule(
  'mapos.address.not_broadcast',
  'warning',
  'What must be broadcast is sent to another address',
  'RFC 2176 §3.2.1, §3.3, §3.5',
);

function checkGroup(c: Cursor, addressing: Addressing, address: number, group: number | undefined): void {
  if (group === undefined) {
    if (address & addressing.multicastBit && address !== addressing.broadcast)
      c.flag(NOT_A_GROUP, undefined, c.start, addressing.size);
    return;
  }
  const expected = addressing.ofGroup(group);
  if (address !== expected) c.flag(WRONG_GROUP, `${addressing.text(expected)} expected`, c.start, addressing.size);
}

/** The cursor is at the information field, which it leaves unread. */
export function checkMapping(c: Cursor, addressing: Addressing, address: number, type: number): void {
  let mustBroadcast: string | undefined;
  if (type === PPP_IPV4) {
    const destination = c.look(IPV4_DESTINATION, 4);
    if (destination === LIMITED_BROADCAST) mustBroadcast = 'an IP broadcast';
    else if (destination >= 0)
      checkGroup(c, addressing, address, destination >>> 28 === 0xe ? destination & 0xffff : undefined);
  } else if (type === PPP_IPV6) {
    const last = c.look(IPV6_DESTINATION + 14, 2);
    if (last >= 0) checkGroup(c, addressing, address, c.look(IPV6_DESTINATION) === 0xff ? last : undefined);
  } else if (type === MAPOS_ARP) {
    const opcode = c.look(ARP_OPCODE, 2);
    if (opcode === REQUEST || opcode === UNARP) mustBroadcast = opcode === UNARP ? 'an UNARP' : 'an ARP request';
  }
  if (mustBroadcast && address !== addressing.broadcast) c.flag(NOT_BROADCAST, mustBroadcast, c.start, addressing.size);
}
