import {
  ipv6 as address,
  bit,
  type Cursor,
  type Field,
  fields,
  group,
  hex,
  octets,
  type Protocol,
  protocol,
  shapes,
  switchSetting,
  Tlv,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { Reassembler } from '../../shared/reassembly/reassembler.ts';
import { ipProtocols } from '../tables.ts';

// Most extension headers: next_header:8 length:8 (in units of 8 octets, not counting the first), body
// Fragment: next_header:8 reserved:8 offset:13 reserved:2 more:1 id:32

const COMMON = {
  nxt: u8('Next Header', { names: ipProtocols.names }),
  len: u8('Length', { format: (units) => `${units} (${8 * (units + 1)} bytes)` }),
};

function extensionHeader(
  c: Cursor,
  table: { nxt: Field<number>; len: Field<number> },
  readBody: (body: Cursor) => void,
): void {
  const next = c.read(table.nxt);
  readBody(c.take(8 * c.read(table.len) + 6));
  c.next(ipProtocols, next);
}

const PAD1 = 0;
const PADN = 1;
const TUNNEL_LIMIT = 4;
const ROUTER_ALERT = 5;
const JUMBO = 0xc2;
const HOME_ADDRESS = 0xc9;
const OPTION_NAMES: Readonly<Record<number, string>> = {
  [PAD1]: 'Pad1',
  [PADN]: 'PadN',
  [TUNNEL_LIMIT]: 'Tunnel Encapsulation Limit',
  [ROUTER_ALERT]: 'Router Alert',
  [JUMBO]: 'Jumbo Payload',
  [HOME_ADDRESS]: 'Home Address',
};
const OPTION = fields(
  'ipv6',
  {
    opt: group('Option'),
    'opt.type': u8('Type', { base: 'hex', names: OPTION_NAMES }),
    'opt.length': u8('Length'),
    'opt.padn': octets('PadN'),
    'opt.tel': u8('Tunnel Encapsulation Limit'),
    'opt.router_alert': u16('Router Alert', { names: ['MLD', 'RSVP', 'Active Network'] }),
    'opt.jumbo': u32('Payload Length'),
    'opt.mipv6.home_address': address('Home Address'),
    'opt.unknown': octets('Data'),
  },
  { roams: true },
);

const LAYOUT = new Tlv({ typeSize: 1, lengthSize: 1, lastBareType: PAD1 });

function readOptions(options: Cursor): void {
  while (options.more()) {
    const type = options.look();
    const c = LAYOUT.take(options, OPTION.opt);
    c.tree?.describe(OPTION_NAMES[type] ?? `type ${hex(type, 2)}`);
    c.read(OPTION['opt.type']);
    if (type === PAD1) continue;
    c.read(OPTION['opt.length']);
    if (type === TUNNEL_LIMIT) c.read(OPTION['opt.tel']);
    else if (type === ROUTER_ALERT) c.read(OPTION['opt.router_alert']);
    else if (type === JUMBO) c.read(OPTION['opt.jumbo']);
    else if (type === HOME_ADDRESS) c.source(OPTION['opt.mipv6.home_address']);
    c.rest(type === PADN ? OPTION['opt.padn'] : OPTION['opt.unknown']);
  }
}

function optionsHeader(name: string, title: string, spec: string, number: number): Protocol {
  const F = fields(name, COMMON);
  return protocol({
    name,
    title,
    spec,
    leadsTo: ['ip.proto'],
    on: [ipProtocols.at(number)],
    dissect: (c) => extensionHeader(c, F, readOptions),
  });
}

export const hopByHop: Protocol = optionsHeader('ipv6.hopopts', 'IPv6 Hop-by-Hop Options', 'RFC 8200 §4.3', 0);
export const destinationOptions: Protocol = optionsHeader(
  'ipv6.dstopts',
  'IPv6 Destination Options',
  'RFC 8200 §4.6',
  60,
);

const SOURCE_ROUTE = 0;
const MOBILITY = 2;
const SEGMENT_ROUTING = 4;
const ROUTING = fields('ipv6.routing', {
  ...COMMON,
  type: u8('Type', {
    names: {
      [SOURCE_ROUTE]: 'Source Route',
      [MOBILITY]: 'Type 2 Routing',
      3: 'RPL',
      [SEGMENT_ROUTING]: 'Segment Routing',
    },
  }),
  segleft: u8('Segments Left'),
  'src.reserved': octets('Reserved', { size: 4 }),
  'src.addr': address('Address'),
  'mipv6.home_address': address('Home Address'),
  'srh.last_entry': u8('Last Entry'),
  'srh.flags': u8('Flags', { base: 'hex' }),
  'srh.tag': octets('Tag', { size: 2 }),
  'srh.addr': address('Address'),
  unknown_data: octets('Type-Specific Data'),
});

/** While segments are left, the transport's checksum goes by the address where the route ends. */
function readRoute(c: Cursor): void {
  const type = c.read(ROUTING.type);
  const unfinished = c.read(ROUTING.segleft) > 0;
  const readHop = (field: Field, isFinal: boolean): void =>
    unfinished && isFinal ? c.destination(field) : void c.show(field);
  if (type === SOURCE_ROUTE || type === MOBILITY) {
    c.show(ROUTING['src.reserved']);
    while (c.more(16))
      readHop(type === MOBILITY ? ROUTING['mipv6.home_address'] : ROUTING['src.addr'], c.remaining < 32);
  } else if (type === SEGMENT_ROUTING) {
    const last = c.read(ROUTING['srh.last_entry']);
    c.read(ROUTING['srh.flags']);
    c.show(ROUTING['srh.tag']);
    for (let hop = 0; hop <= last && c.more(); hop++) readHop(ROUTING['srh.addr'], hop === 0);
  }
  c.rest(ROUTING.unknown_data);
}

export const routing: Protocol = protocol({
  name: 'ipv6.routing',
  title: 'Routing Header for IPv6',
  spec: 'RFC 8200 §4.4',
  leadsTo: ['ip.proto'],
  on: [ipProtocols.at(43)],
  dissect: (c) => extensionHeader(c, ROUTING, readRoute),
});

const FRAGMENT = fields('ipv6.fraghdr', {
  nxt: COMMON.nxt,
  reserved_octet: u8('Reserved octet', { base: 'hex' }),
  offset: u16('Offset', { mask: 0xfff8, format: (units) => `${units} (${8 * units} bytes)` }),
  more: bit('More Fragments', 0x0001, 2),
  ident: u32('Identification', { base: 'hex' }),
});
const DEFRAGMENT = switchSetting('ipv6.defragment', 'Reassemble fragmented datagrams', true);
const FRAGMENTS = new Reassembler({
  note: shapes.whole,
  prefix: 'ipv6',
  noun: 'IPv6 datagram',
  spec: 'RFC 8200 §4.5',
  maxLength: 65_535,
  timeoutSeconds: 60,
  roams: true,
});

export const fragment: Protocol = protocol({
  name: 'ipv6.fraghdr',
  title: 'Fragment Header for IPv6',
  spec: 'RFC 8200 §4.5',
  leadsTo: ['ip.proto'],
  on: [ipProtocols.at(44)],
  dissect(c) {
    const next = c.read(FRAGMENT.nxt);
    c.read(FRAGMENT.reserved_octet);
    const position = 8 * c.peek(FRAGMENT.offset);
    const more = c.read(FRAGMENT.more);
    const id = c.read(FRAGMENT.ident);
    if (position === 0 && !more) {
      c.next(ipProtocols, next);
      return;
    }
    const { from: source, to: destination, quoted } = c;
    const reassembles = c.whole && c.setting(DEFRAGMENT) && !quoted;
    // Only the first fragment's next header counts.
    const note = position === 0 ? next : undefined;
    const whole = reassembles
      ? FRAGMENTS.add(c, { key: `${source} ${destination} ${id}`, position, last: !more, note })
      : undefined;
    if (whole) whole.c.next(ipProtocols, whole.note ?? next);
    else if (position === 0 && !reassembles) c.beginning().next(ipProtocols, next);
    else c.undecoded(`IPv6 fragment (ID ${hex(id, 8)}, offset ${position})`);
  },
});

const AUTHENTICATION = fields('ah', {
  next_header: COMMON.nxt,
  length: u8('Length', { format: (words) => `${words} (${4 * (words + 2)} bytes)` }),
  reserved: octets('Reserved', { size: 2 }),
  spi: u32('AH SPI', { base: 'hex' }),
  sequence: u32('AH Sequence'),
  icv: octets('AH ICV'),
});

export const authentication: Protocol = protocol({
  name: 'ah',
  title: 'Authentication Header',
  column: 'AH',
  spec: 'RFC 4302 §2',
  leadsTo: ['ip.proto'],
  on: [ipProtocols.at(51)],
  dissect(c) {
    const next = c.read(AUTHENTICATION.next_header);
    const words = c.read(AUTHENTICATION.length);
    c.show(AUTHENTICATION.reserved);
    c.read(AUTHENTICATION.spi);
    c.read(AUTHENTICATION.sequence);
    c.show(AUTHENTICATION.icv, 4 * (words - 1));
    c.next(ipProtocols, next);
  },
});
