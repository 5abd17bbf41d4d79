import { bit, fields, type Protocol, protocol, u8, u16, u24 } from '../../shared/dissection/index.ts';
import { ethernet } from '../ethernet/ethernet.ts';
import { udpPorts } from '../tables.ts';

// flags:16 group_policy:16 network_id:24 reserved:8, Ethernet frame

const F = fields('vxlan', {
  flags: u16('Flags', {
    base: 'hex',
    parts: fields('vxlan', {
      flag_g: bit('Group policy present', 0x8000, 2),
      flag_i: bit('Network ID valid', 0x0800, 2),
    }),
  }),
  gbp: u16('Group Policy ID'),
  vni: u24('VXLAN Network Identifier'),
  reserved8: u8('Reserved'),
});

export const vxlan: Protocol = protocol({
  name: 'vxlan',
  title: 'Virtual eXtensible Local Area Network',
  column: 'VXLAN',
  spec: 'RFC 7348 §5',
  on: [udpPorts.at(4789)],
  leadsTo: ['eth'],
  dissect(c) {
    c.read(F.flags);
    c.read(F.gbp);
    const id = c.read(F.vni);
    c.read(F.reserved8);
    c.tree?.describe(`VNI: ${id}`);
    c.call(ethernet);
  },
});
