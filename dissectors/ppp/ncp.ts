import { bit, type Cursor, fields, ipv4, octets, type Protocol, u8, u16, u32 } from '../../shared/dissection/index.ts';
import { type ControlSpec, controlProtocol } from './control.ts';
import { pppProtocols } from './protocols.ts';

// The network control protocols. They differ from each other only in their options.

const VAN_JACOBSON = 0x002d;
const RESET_CODES = [14, 15];

const IP = fields('ipcp.opt', {
  src_address: ipv4('Source IP Address'),
  dst_address: ipv4('Destination IP Address'),
  compress_proto: u16('IP Compression Protocol', { base: 'hex', names: pppProtocols.names }),
  max_slot_id: u8('Max Slot ID'),
  comp_slot_id: bit('Comp Slot ID', 0x01),
  ip_address: ipv4('IP Address'),
  mobilenodehomeaddress: ipv4("Mobile Node's Home Address"),
  pri_dns_address: ipv4('Primary DNS Address'),
  pri_nbns_address: ipv4('Primary NBNS Address'),
  sec_dns_address: ipv4('Secondary DNS Address'),
  sec_nbns_address: ipv4('Secondary NBNS Address'),
});
const IPV6 = fields('ipv6cp', {
  interface_identifier: octets('Interface Identifier', { size: 8 }),
  'opt.compress_proto': u16('IPv6 Compression Protocol', { base: 'hex', names: pppProtocols.names }),
});
const COMPRESSION = fields('ccp.opt', {
  history_count: u16('History Count'),
  cm: u8('Check Mode'),
  supported_bits: u32('Supported Bits', {
    base: 'hex',
    parts: fields('ccp.opt.supported_bits', {
      h: bit('Stateless mode', 0x01000000, 4),
      m: bit('56-bit encryption', 0x80, 4),
      s: bit('128-bit encryption', 0x40, 4),
      l: bit('40-bit encryption', 0x20, 4),
      c: bit('MPPC compression', 0x01, 4),
    }),
  }),
});
const OSI = fields('osinlcp.opt', { alignment: u8('Alignment') });

function readCompression(c: Cursor, number: number): void {
  if (number !== VAN_JACOBSON || !c.more(2)) return;
  c.read(IP.max_slot_id);
  c.read(IP.comp_slot_id);
}

function ncp(name: string, subject: string, numbers: number[], more: Partial<ControlSpec> = {}): Protocol {
  const column = `PPP ${name.toUpperCase()}`;
  return controlProtocol({ name, title: `PPP ${subject} Control Protocol`, column, numbers, ...more });
}

export const NETWORK_CONTROL_PROTOCOLS: readonly Protocol[] = [
  ncp('ipcp', 'IP', [0x8021], {
    spec: 'RFC 1332',
    options: {
      1: { name: 'IP Addresses', fields: [IP.src_address, IP.dst_address] },
      2: { name: 'IP Compression', fields: [IP.compress_proto], open: true, after: readCompression },
      3: { name: 'IP Address', fields: [IP.ip_address] },
      4: { name: 'Mobile IPv4', fields: [IP.mobilenodehomeaddress] },
      129: { name: 'Primary DNS', fields: [IP.pri_dns_address] },
      130: { name: 'Primary NBNS', fields: [IP.pri_nbns_address] },
      131: { name: 'Secondary DNS', fields: [IP.sec_dns_address] },
      132: { name: 'Secondary NBNS', fields: [IP.sec_nbns_address] },
    },
  }),
  ncp('ipv6cp', 'IPv6', [0x8057], {
    spec: 'RFC 5072',
    options: {
      1: { name: 'Interface Identifier', fields: [IPV6.interface_identifier] },
      2: { name: 'IPv6 Compression', fields: [IPV6['opt.compress_proto']], open: true },
    },
  }),
  ncp('ccp', 'Compression', [0x80fd, 0x80fb], {
    spec: 'RFC 1962',
    furtherCodes: RESET_CODES,
    options: {
      1: { name: 'Predictor type 1', open: true },
      2: { name: 'Predictor type 2', open: true },
      17: { name: 'Stac LZS', fields: [COMPRESSION.history_count, COMPRESSION.cm], open: true },
      18: { name: 'MPPE/MPPC', fields: [COMPRESSION.supported_bits] },
      21: { name: 'BSD Compress', open: true },
      26: { name: 'Deflate', open: true },
    },
  }),
  ncp('ecp', 'Encryption', [0x8053], { spec: 'RFC 1968', furtherCodes: RESET_CODES }),
  ncp('osinlcp', 'OSI Network Layer', [0x8023], {
    spec: 'RFC 1377',
    options: { 1: { name: 'Align NPDU', fields: [OSI.alignment] } },
  }),
  ncp('bcp_ncp', 'Bridging', [0x8031], { spec: 'RFC 3518', column: 'PPP BCP' }),
  ncp('mplscp', 'MPLS', [0x8281], { spec: 'RFC 3032 §4' }),
  ncp('cdpcp', 'CDP', [0x8207]),
  // XNS, DECnet, AppleTalk, IPX, VINES, NetBIOS and PPPMux
  ncp('ppp_ncp', 'Network', [0x8025, 0x8027, 0x8029, 0x802b, 0x8035, 0x803f, 0x8059], { column: 'PPP NCP' }),
];
