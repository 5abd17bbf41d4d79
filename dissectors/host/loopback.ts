import { fields, linkTypes, type Protocol, protocol, swapOctets, u32 } from '../../shared/dissection/index.ts';
import { dissectIp } from '../ip/any-version.ts';

// family:32, in the byte order of the host that captured it

/** Each system has its own number for IPv6. */
const FAMILIES: Readonly<Record<number, string>> = {
  2: 'IP',
  7: 'OSI',
  10: 'IPv6',
  16: 'AppleTalk',
  23: 'IPX',
  24: 'IPv6',
  28: 'IPv6',
  30: 'IPv6',
};

const F = fields('null', { family: u32('Family', { names: FAMILIES }) });

export const loopback: Protocol = protocol({
  name: 'null',
  title: 'Null/Loopback',
  column: 'NULL',
  spec: 'LINKTYPE_NULL, LINKTYPE_LOOP',
  leadsTo: ['ethertype'],
  on: [linkTypes.at(0), linkTypes.at(108)],
  dissect(c) {
    if (!c.need(4, F.family.label)) return;
    const word = c.look(0, 4);
    const family = word > 0xffff ? swapOctets(word, 4) : word;
    c.add(F.family, family, c.pos, 4);
    c.skip(4);
    const name = FAMILIES[family];
    if (name === 'IP' || name === 'IPv6') dissectIp(c);
    else c.undecoded(name ?? `Address family ${family}`, name);
  },
});

export const rawIp: Protocol = protocol({
  name: 'raw',
  title: 'Raw packet data',
  spec: 'LINKTYPE_RAW',
  leadsTo: ['ethertype'],
  // 12 and 14 are what several systems wrote before 101 was assigned.
  on: [linkTypes.at(101), linkTypes.at(12), linkTypes.at(14)],
  dissect: dissectIp,
});
