import {
  bit,
  type Cursor,
  fields,
  ipv4,
  mac,
  octets,
  rule,
  text,
  u8,
  u16,
  u24,
  u32,
} from '../../shared/dissection/index.ts';
import type { Options } from './options.ts';
import { CODE } from './packet-header.ts';
import { PPP_CHAP, pppProtocols } from './protocols.ts';

const LINK_QUALITY_REPORT = 0xc025;
const ENDPOINT_CLASSES = ['Null', 'Locally assigned', 'IP address', 'MAC address', 'Magic numbers', 'Directory number'];

function escapedText(map: number): string {
  const escaped = Array.from({ length: 32 }, (_, octet) => octet).filter((octet) => (map >>> octet) & 1);
  if (escaped.length === 32) return 'all control characters';
  return escaped.map((octet) => `0x${octet.toString(16).padStart(2, '0')}`).join(' ') || 'none';
}

const F = fields('lcp.opt', {
  oui: u24('OUI', { base: 'hex' }),
  kind: u8('Kind'),
  mru: u16('Maximum Receive Unit'),
  asyncmap: u32('Async Control Character Map', { base: 'hex' }),
  'asyncmap.escaped': text('Escaped'),
  auth_protocol: u16('Authentication Protocol', { base: 'hex', names: pppProtocols.names }),
  algorithm: u8('Algorithm', { names: { 5: 'CHAP with MD5', 6: 'SHA-1', 128: 'MS-CHAP', 129: 'MS-CHAP-2' } }),
  quality_protocol: u16('Quality Protocol', { base: 'hex', names: pppProtocols.names }),
  reporting_period: u32('Reporting Period', { unit: 'hundredths of a second' }),
  magic_number: u32('Magic Number', { base: 'hex' }),
  fcs_alternatives: u8('FCS Alternatives', {
    base: 'hex',
    parts: fields('lcp.opt.fcs_alternatives', {
      null: bit('No FCS', 0x01),
      ccitt16: bit('16-bit FCS', 0x02),
      ccitt32: bit('32-bit FCS', 0x04),
    }),
  }),
  maximum: u8('Maximum'),
  window: u8('Window'),
  hdlc_address: octets('Address'),
  operation: u8('Operation', {
    names: { 0: 'By authentication', 1: 'Dial string', 2: 'Location', 3: 'E.164', 4: 'Name', 6: 'By CBCP' },
  }),
  message: octets('Message'),
  mrru: u16('Maximum Received Reconstructed Unit'),
  ep_disc_class: u8('Class', { names: ENDPOINT_CLASSES }),
  ip_address: ipv4('IP Address'),
  '802_1_address': mac('MAC Address'),
  link_discrim: u16('Link Discriminator'),
  code: u8('Code', { names: { 2: 'Long sequence numbers with classes', 6: 'Short sequence numbers with classes' } }),
  max_susp_classes: u8('Maximum suspendable classes'),
  MIBenum: u32('Character set'),
  language_tag: text('Language tag'),
});
const ZERO_MAGIC = rule(
  'lcp.opt.magic_number.zero',
  'warning',
  'A magic number of zero is not allowed',
  'RFC 1661 §6.4',
);
const FCS_OVER_SDL = rule(
  'lcp.opt.fcs_alternatives.over_sdl',
  'warning',
  'FCS Alternatives is not rejected on an SDL link',
  'RFC 2823 §3.5',
);

function readEndpoint(c: Cursor, addressClass: number): void {
  if (addressClass === 2 && c.remaining === F.ip_address.size) c.show(F.ip_address);
  else if (addressClass === 3 && c.remaining === F['802_1_address'].size) c.show(F['802_1_address']);
}

function checkFcsAlternatives(c: Cursor, _: number, code: number): void {
  const entertained = code === CODE.ack || code === CODE.nak;
  if (entertained && c.carriers().includes('sdl')) c.flag(FCS_OVER_SDL);
}

export const LCP_OPTIONS: Options = {
  0: { name: 'Vendor Specific', fields: [F.oui, F.kind], open: true },
  1: { name: 'MRU', fields: [F.mru] },
  2: {
    name: 'ACCM',
    fields: [F.asyncmap],
    after(c, map) {
      if (c.wants(F['asyncmap.escaped'])) c.derive(F['asyncmap.escaped'], escapedText(map), c.pos - 4, 4);
    },
  },
  3: {
    name: 'Authentication',
    fields: [F.auth_protocol],
    open: true,
    after(c, number) {
      if (number === PPP_CHAP) c.read(F.algorithm);
    },
  },
  4: {
    name: 'Quality Protocol',
    fields: [F.quality_protocol],
    open: true,
    after(c, number) {
      if (number === LINK_QUALITY_REPORT) c.read(F.reporting_period);
    },
  },
  5: {
    name: 'Magic Number',
    fields: [F.magic_number],
    after(c, magic, code) {
      if (magic === 0 && code !== CODE.reject) c.flag(ZERO_MAGIC);
    },
  },
  7: { name: 'Protocol Field Compression' },
  8: { name: 'Address and Control Field Compression' },
  9: { name: 'FCS Alternatives', fields: [F.fcs_alternatives], after: checkFcsAlternatives },
  10: { name: 'Self-Describing Padding', fields: [F.maximum] },
  11: { name: 'Numbered Mode', fields: [F.window, F.hdlc_address] },
  13: { name: 'Callback', fields: [F.operation, F.message] },
  15: { name: 'Compound Frames' },
  17: { name: 'Multilink MRRU', fields: [F.mrru] },
  18: { name: 'Multilink Short Sequence Numbers' },
  19: { name: 'Multilink Endpoint Discriminator', fields: [F.ep_disc_class], open: true, after: readEndpoint },
  23: { name: 'Link Discriminator', fields: [F.link_discrim] },
  26: { name: 'Prefix Elision', open: true },
  27: { name: 'Multilink Header Format', fields: [F.code, F.max_susp_classes] },
  28: { name: 'Internationalization', fields: [F.MIBenum, F.language_tag] },
  29: { name: 'Simple Data Link' },
};
