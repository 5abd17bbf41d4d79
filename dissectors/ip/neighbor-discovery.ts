import {
  ipv6 as address,
  bit,
  type Cursor,
  type Field,
  fields,
  group,
  hexOctets,
  ipv6Text,
  malformed,
  octets,
  rule,
  Tlv,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { nodeFields, nodeRules, readLimits } from '../ip1394/node.ts';
import { ipv6 } from './ipv6.ts';

// Options: type:8 length:8 (in units of 8 octets, counting these two), body
// A link-layer address on ARCNET:    address:8 padding:40
//                      on IEEE 1394: unique_id:64 max_rec:8 speed:8 unicast_fifo:48 reserved:48

const SPEC = 'RFC 4861 §4.6';
const OPTION_NAMES: Readonly<Record<number, string>> = {
  1: 'Source link-layer address',
  2: 'Target link-layer address',
  3: 'Prefix information',
  4: 'Redirected header',
  5: 'MTU',
  14: 'Nonce',
  24: 'Route Information',
  25: 'Recursive DNS Server',
  31: 'DNS Search List',
};

export const COMMON = fields('icmpv6', { reserved: octets('Reserved'), opt: group('Option', { spec: SPEC }) });

const RA = fields('icmpv6.nd.ra', {
  cur_hop_limit: u8('Cur hop limit'),
  flag: u8('Flags', {
    base: 'hex',
    parts: fields('icmpv6.nd.ra.flag', {
      m: bit('Managed address configuration', 0x80),
      o: bit('Other configuration', 0x40),
      h: bit('Home Agent', 0x20),
      prf: u8('Default Router Preference', { mask: 0x18, names: ['Medium', 'High', 'Reserved', 'Low'] }),
      p: bit('Proxy', 0x04),
    }),
  }),
  router_lifetime: u16('Router lifetime', { unit: 'seconds' }),
  reachable_time: u32('Reachable time', { unit: 'ms' }),
  retrans_timer: u32('Retrans timer', { unit: 'ms' }),
});
const F = fields('icmpv6', {
  'nd.ns.target_address': address('Target Address'),
  'nd.na.flag': u32('Flags', {
    base: 'hex',
    parts: fields('icmpv6.nd.na.flag', { r: bit('Router', 0x80), s: bit('Solicited', 0x40), o: bit('Override', 0x20) }),
  }),
  'nd.na.target_address': address('Target Address'),
  'nd.rd.target_address': address('Target Address'),
  'rd.na.destination_address': address('Destination Address'),
});
const linkAddressText = (bytes: Uint8Array): string => hexOctets(bytes, ':');
const OPTION = fields('icmpv6.opt', {
  type: u8('Type', { names: OPTION_NAMES }),
  length: u8('Length', { format: (units) => `${units} (${8 * units} bytes)` }),
  linkaddr: octets('Link-layer address'),
  src_linkaddr: octets('Source link-layer address', { also: 'linkaddr', format: linkAddressText }),
  target_linkaddr: octets('Target link-layer address', { also: 'linkaddr', format: linkAddressText }),
  'prefix.length': u8('Prefix Length'),
  'prefix.flag': u8('Flags', {
    base: 'hex',
    parts: fields('icmpv6.opt.prefix.flag', {
      l: bit('On-link', 0x80),
      a: bit('Autonomous configuration', 0x40),
      r: bit('Router address', 0x20),
    }),
  }),
  'prefix.valid_lifetime': u32('Valid Lifetime', { unit: 'seconds' }),
  'prefix.preferred_lifetime': u32('Preferred Lifetime', { unit: 'seconds' }),
  prefix: address('Prefix'),
  mtu: u32('MTU'),
  'rdnss.lifetime': u32('Lifetime', { unit: 'seconds' }),
  rdnss: address('Recursive DNS Server'),
  padding: octets('Padding'),
  data: octets('Data'),
});
const ZERO_LENGTH = malformed('icmpv6.invalid_option_length', 'An option has length 0', SPEC);
const BAD_ADDRESS_LENGTH = rule(
  'icmpv6.opt.linkaddr.bad_length',
  'warning',
  'The link-layer address option has the wrong length for its link',
  'RFC 2497 §6, RFC 3146 §8',
);
const MTU_TOO_LARGE = rule(
  'icmpv6.opt.mtu.too_large',
  'warning',
  'The MTU is larger than the link allows, so hosts ignore it',
  'RFC 2497 §3, RFC 3146 §4',
);
const NODE = nodeFields('icmpv6.opt.ieee1394');
const NODE_RULES = nodeRules('icmpv6.opt.ieee1394');

/** A link whose address is not simply the option's whole body. */
interface LinkForm {
  readonly bodySize: number;
  readonly largestMtu: number;
  readAddress(c: Cursor, field: Field): void;
}

const IEEE_1394: LinkForm = {
  bodySize: 22,
  largestMtu: 1500,
  readAddress(c, field) {
    const node = c.take(16, field);
    node.show(NODE.unique_id);
    readLimits(node, NODE, NODE_RULES);
    node.show(NODE.fifo);
    const notZero = c.view().some((octet) => octet !== 0);
    c.rest(COMMON.reserved);
    if (notZero) c.flag(NODE_RULES.reserved);
  },
};
const ARCNET: LinkForm = {
  bodySize: 6,
  largestMtu: 60_480,
  readAddress(c, field) {
    c.show(field, 1);
    c.rest(OPTION.padding);
  },
};
/** By the name of the layer that carries IPv6. */
const LINK_FORMS: Readonly<Record<string, LinkForm>> = { arcnet: ARCNET, ip1394: IEEE_1394, ap1394: IEEE_1394 };

function linkForm(c: Cursor): LinkForm | undefined {
  const carriers = c.carriers();
  return LINK_FORMS[carriers[carriers.indexOf(ipv6.name) + 1]];
}

function readLinkAddress(c: Cursor, field: Field): void {
  const link = linkForm(c);
  if (link && c.remaining === link.bodySize) {
    link.readAddress(c, field);
    return;
  }
  if (link) c.flag(BAD_ADDRESS_LENGTH);
  c.rest(field);
}

const OPTION_READERS: Readonly<Record<number, (c: Cursor) => void>> = {
  1: (c) => readLinkAddress(c, OPTION.src_linkaddr),
  2: (c) => readLinkAddress(c, OPTION.target_linkaddr),
  3(c) {
    c.read(OPTION['prefix.length']);
    c.read(OPTION['prefix.flag']);
    c.read(OPTION['prefix.valid_lifetime']);
    c.read(OPTION['prefix.preferred_lifetime']);
    c.show(COMMON.reserved, 4);
    c.show(OPTION.prefix);
  },
  4(c) {
    c.show(COMMON.reserved, 6);
    c.quote(ipv6);
  },
  5(c) {
    c.show(COMMON.reserved, 2);
    if (c.read(OPTION.mtu) > (linkForm(c)?.largestMtu ?? Number.POSITIVE_INFINITY)) c.flag(MTU_TOO_LARGE);
  },
  25(c) {
    c.show(COMMON.reserved, 2);
    c.read(OPTION['rdnss.lifetime']);
    while (c.more()) c.show(OPTION.rdnss);
  },
};

const LAYOUT = new Tlv({ typeSize: 1, lengthSize: 1, countsHeader: true, unit: 8 });

function readOptions(options: Cursor): void {
  while (options.more() && !options.openEnded) {
    const c = LAYOUT.take(options, COMMON.opt);
    const type = c.read(OPTION.type);
    c.tree?.describe(OPTION_NAMES[type] ?? `type ${type}`);
    if (c.read(OPTION.length) === 0) {
      c.flag(ZERO_LENGTH);
      return;
    }
    OPTION_READERS[type]?.(c);
    c.rest(OPTION.data);
  }
}

function readTarget(c: Cursor, field: Field): void {
  if (c.need(16, field.label)) c.info?.append(` for ${ipv6Text(c.view(16))}`);
  c.show(field);
}

export function readRouterSolicitation(c: Cursor): void {
  c.show(COMMON.reserved, 4);
  readOptions(c);
}

export function readRouterAdvertisement(c: Cursor): void {
  for (const field of Object.values(RA)) c.read(field);
  readOptions(c);
}

export function readNeighborSolicitation(c: Cursor): void {
  c.show(COMMON.reserved, 4);
  readTarget(c, F['nd.ns.target_address']);
  readOptions(c);
}

export function readNeighborAdvertisement(c: Cursor): void {
  c.read(F['nd.na.flag']);
  readTarget(c, F['nd.na.target_address']);
  readOptions(c);
}

export function readRedirect(c: Cursor): void {
  c.show(COMMON.reserved, 4);
  c.show(F['nd.rd.target_address']);
  readTarget(c, F['rd.na.destination_address']);
  readOptions(c);
}
