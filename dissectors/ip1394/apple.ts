import { fields, hexOctets, linkTypes, octets, type Protocol, protocol, u16 } from '../../shared/dissection/index.ts';
import { etherTypes } from '../tables.ts';

// destination_eui:64 source_eui:64 ether_type:16
// The driver has taken off the encapsulation header and joined the link fragments.

const EUI = { size: 8, format: (bytes: Uint8Array): string => hexOctets(bytes, ':') };

const F = fields('ap1394', {
  dst: octets('Destination', EUI),
  src: octets('Source', EUI),
  type: u16('Type', { base: 'hex', names: etherTypes.names }),
});

export const apple1394: Protocol = protocol({
  name: 'ap1394',
  title: 'Apple IP-over-IEEE 1394',
  column: 'IP/IEEE1394',
  leadsTo: ['ethertype'],
  on: [linkTypes.at(138)],
  conversation: { ends: [F.src, F.dst] },
  dissect(c) {
    c.destination(F.dst);
    c.source(F.src);
    c.tree?.describe(`Src: ${c.from}, Dst: ${c.to}`);
    c.next(etherTypes, c.read(F.type));
  },
});
