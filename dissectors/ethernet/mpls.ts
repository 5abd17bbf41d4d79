import { type Cursor, fields, type Protocol, protocol, Table, u32 } from '../../shared/dissection/index.ts';
import { dissectIp } from '../ip/any-version.ts';
import { etherTypes, ipProtocols, udpPorts } from '../tables.ts';
import { ethernet } from './ethernet.ts';

// label:20 traffic_class:3 bottom_of_stack:1 ttl:8

const RESERVED_LABELS = {
  0: 'IPv4 Explicit-Null',
  1: 'Router Alert',
  2: 'IPv6 Explicit-Null',
  3: 'Implicit-Null',
  7: 'Entropy Label Indicator',
  13: 'Generic Associated Channel',
  14: 'OAM Alert',
};

const F = fields('mpls', {
  label: u32('MPLS Label', { mask: 0xfffff000, names: RESERVED_LABELS }),
  exp: u32('MPLS Experimental Bits', { mask: 0x00000e00 }),
  bottom: u32('MPLS Bottom Of Label Stack', { mask: 0x00000100 }),
  ttl: u32('MPLS TTL', { mask: 0x000000ff }),
});
const CONTROL_WORD = fields('pwethcw', { sequence_number: u32('Sequence Number', { mask: 0xffff }) });

const labels = new Table('mpls.label', 'MPLS label', { bits: 20 });

export const pseudowire: Protocol = protocol({
  name: 'pwethcw',
  title: 'PW Ethernet Control Word',
  spec: 'RFC 4448 §4.6',
  leadsTo: ['eth'],
  dissect(c) {
    c.read(CONTROL_WORD.sequence_number);
    c.call(ethernet);
  },
});

/** Nothing in the stack names the payload, so its first nibble decides (RFC 4928). */
function dissectPayload(c: Cursor, label: number): void {
  const nibble = c.look() >> 4;
  if (c.route(labels, label)) c.next(labels, label);
  else if (nibble === 4 || nibble === 6) dissectIp(c);
  else if (c.look(0, 2) === 0 && c.remaining >= 18) c.call(pseudowire);
  else c.undecoded(`Label ${label}`);
}

export const mpls: Protocol = protocol({
  name: 'mpls',
  title: 'MultiProtocol Label Switching Header',
  column: 'MPLS',
  spec: 'RFC 3032 §2.1',
  leadsTo: ['mpls.label', 'ethertype', 'pwethcw'],
  steersCarrier: true,
  on: [etherTypes.at(0x8847), etherTypes.at(0x8848), ipProtocols.at(137), udpPorts.at(6635)],
  dissect(c) {
    const label = c.peek(F.label);
    const trafficClass = c.peek(F.exp);
    const bottom = c.peek(F.bottom);
    const ttl = c.read(F.ttl);
    c.tree?.describe(`Label: ${label}, Exp: ${trafficClass}, S: ${bottom}, TTL: ${ttl}`);
    if (bottom) dissectPayload(c, label);
    else c.call(mpls);
    c.limit(c.pos - c.start);
  },
});
