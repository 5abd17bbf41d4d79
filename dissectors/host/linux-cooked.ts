import {
  type Cursor,
  fields,
  ipv4,
  linkTypes,
  mac,
  octets,
  type Protocol,
  protocol,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { llc } from '../llc/llc.ts';
import { etherTypes } from '../tables.ts';

// Version 1: packet_type:16 hardware_type:16 address_length:16 address:64 protocol:16
// Version 2: protocol:16 reserved:16 interface:32 hardware_type:16 packet_type:8 address_length:8 address:64

const ADDRESS_ROOM = 8;
const LARGEST_LINUX_TYPE = 1536;
const LINUX_LLC = 4;
/** Devices whose payload is a whole frame of another link type, whatever the protocol field says. */
const LINK_TYPE_OF_DEVICE: Readonly<Record<number, number>> = { 770: 107, 803: 127 };

const F = fields('sll', {
  pkttype: u16('Packet type', {
    names: ['Unicast to us', 'Broadcast', 'Multicast', 'Unicast to another host', 'Sent by us'],
  }),
  hatype: u16('Link-layer address type', {
    names: {
      1: 'Ethernet',
      7: 'ARCNET',
      19: 'ATM',
      24: 'IEEE 1394',
      512: 'PPP',
      768: 'IPIP tunnel',
      770: 'Frame Relay',
      772: 'Loopback',
      776: 'IPv6 in IPv4',
      778: 'GRE over IP',
      824: 'Netlink',
      65534: 'None',
    },
  }),
  halen: u16('Link-layer address length'),
  'src.eth': mac('Source'),
  'src.ipv4': ipv4('Source'),
  'src.other': octets('Source'),
  unused: octets('Unused'),
  etype: u16('Protocol', { base: 'hex', names: etherTypes.names }),
  ltype: u16('Protocol', { base: 'hex', names: { 1: 'Raw 802.3', 4: '802.2 LLC', 12: 'CAN', 13: 'CAN FD' } }),
  ifindex: u32('Interface index'),
  trailer: octets('Trailer'),
});

function readAddress(c: Cursor, claimedLength: number): void {
  const length = Math.min(claimedLength, ADDRESS_ROOM);
  if (length > 0) c.source(length === 6 ? F['src.eth'] : length === 4 ? F['src.ipv4'] : F['src.other'], length);
  if (length < ADDRESS_ROOM) c.show(F.unused, ADDRESS_ROOM - length);
}

function readProtocol(c: Cursor): number {
  return c.read(c.look(0, 2) > LARGEST_LINUX_TYPE ? F.etype : F.ltype);
}

function dissectPayload(c: Cursor, device: number, type: number): void {
  if (device in LINK_TYPE_OF_DEVICE) c.next(linkTypes, LINK_TYPE_OF_DEVICE[device]);
  else if (type === LINUX_LLC) c.call(llc);
  else c.next(etherTypes, type);
  c.rest(F.trailer);
}

function dissectVersion1(c: Cursor): void {
  c.read(F.pkttype);
  const device = c.read(F.hatype);
  readAddress(c, c.read(F.halen));
  dissectPayload(c, device, readProtocol(c));
}

function dissectVersion2(c: Cursor): void {
  c.tree?.relabel('Linux cooked capture v2');
  const type = readProtocol(c);
  c.show(F.unused, 2);
  c.read(F.ifindex);
  const device = c.read(F.hatype);
  c.show(F.pkttype, 1);
  const addressLength = c.look();
  c.show(F.halen, 1);
  readAddress(c, addressLength);
  dissectPayload(c, device, type);
}

export const linuxCooked: Protocol = protocol({
  name: 'sll',
  title: 'Linux cooked capture',
  column: 'SLL',
  spec: 'LINKTYPE_LINUX_SLL, LINKTYPE_LINUX_SLL2',
  leadsTo: ['linktype', 'llc', 'ethertype'],
  on: [linkTypes.at(113), linkTypes.at(276, dissectVersion2)],
  dissect: dissectVersion1,
});
