import { type Cursor, hex, type Names, rule } from '../../shared/dissection/index.ts';
import { llc } from '../llc/llc.ts';
import { etherTypes } from '../tables.ts';

export const BROADCAST = 0;

const IPV4 = 0x0800;
const ARP = 0x0806;
const IPV6 = 0x86dd;
const BACNET = 0xcd;
const ARP_HARDWARE_TYPE = 7;
const ARP_REQUEST = 1;

export interface Payload {
  readonly name: string;
  readonly etherType?: number;
  /** Its protocol ID is followed by no split flag and sequence number. */
  readonly bare?: boolean;
}

/** By protocol ID. */
export const PAYLOADS: Readonly<Record<number, Payload>> = Object.fromEntries([
  [0x80, { name: 'Diagnose', bare: true }],
  [0xc4, { name: 'IPv6', etherType: IPV6 }],
  [BACNET, { name: 'BACnet', bare: true }],
  [0xd4, { name: 'IP', etherType: IPV4 }],
  [0xd5, { name: 'ARP', etherType: ARP }],
  [0xd6, { name: 'RARP', etherType: 0x8035 }],
  [0xdd, { name: 'AppleTalk' }],
  [0xe8, { name: 'Ethernet' }],
  [0xf0, { name: 'RFC 1051 IP', etherType: IPV4, bare: true }],
  [0xf1, { name: 'RFC 1051 ARP', etherType: ARP, bare: true }],
  [0xf7, { name: 'VINES' }],
  [0xfa, { name: 'IPX' }],
]);

export const PAYLOAD_NAMES: Names = Object.fromEntries(Object.entries(PAYLOADS).map(([id, { name }]) => [id, name]));

const GROUP_NOT_BROADCAST = rule(
  'arcnet.group_not_broadcast',
  'warning',
  'An IP broadcast or multicast is not sent to address 0',
  'RFC 1201 §4.2, §4.3, RFC 2497 §7',
);
const ARP_HARDWARE = rule('arcnet.arp_hardware_type', 'warning', 'The ARP hardware type is not 7', 'RFC 1201 §5');
// Hosts refresh their caches this way, so it is no more than a note.
const ARP_NOT_BROADCAST = rule('arcnet.arp_not_broadcast', 'note', 'An ARP request is not broadcast', 'RFC 1201 §5');

function checkAddressMapping(c: Cursor, etherType: number, destination: number): void {
  if (etherType === IPV4) {
    const address = c.look(16, 4);
    if (destination !== BROADCAST && (address === 0xffffffff || (address > 0 && address >>> 28 === 0xe)))
      c.flag(GROUP_NOT_BROADCAST, undefined, c.pos + 16, 4);
  } else if (etherType === IPV6) {
    if (destination !== BROADCAST && c.look(24) === 0xff) c.flag(GROUP_NOT_BROADCAST, undefined, c.pos + 24, 16);
  } else if (c.available >= 8) {
    if (c.look(0, 2) !== ARP_HARDWARE_TYPE) c.flag(ARP_HARDWARE, undefined, c.pos, 2);
    if (destination !== BROADCAST && c.look(6, 2) === ARP_REQUEST) c.flag(ARP_NOT_BROADCAST, undefined, c.pos + 6, 2);
  }
}

export function payloadName(id: number): string {
  return PAYLOAD_NAMES[id] ?? `Protocol ID ${hex(id, 2)}`;
}

/** Decodes the client data of a whole packet. */
export function dissectClientData(c: Cursor, id: number, destination: number): void {
  const etherType = PAYLOADS[id]?.etherType;
  if (etherType) {
    checkAddressMapping(c, etherType, destination);
    c.next(etherTypes, etherType);
  } else if (id === BACNET) {
    c.call(llc);
  } else {
    c.undecoded(payloadName(id), PAYLOAD_NAMES[id]);
  }
}
