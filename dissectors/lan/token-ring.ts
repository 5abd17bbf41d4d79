import {
  bit,
  type Cursor,
  fields,
  flag,
  hex,
  linkTypes,
  mac,
  malformed,
  type Protocol,
  protocol,
  rule,
  text,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { llc } from '../llc/llc.ts';
import { beforeFcs, capturedWithFcs, HIGH_BIT_FIRST, LanFcs } from './fcs.ts';
import { describeStations, readStation, STATION_FIELDS } from './stations.ts';

// access_control:8 frame_control:8 destination:48 source_routed:1 source:47
// if source routed, broadcast:3 length:5 direction:1 largest_frame:3 other:4, then ring:12 bridge:4 for each hop
// information, fcs:32 over all from the frame control on

const SPEC = 'IEEE 802.5';
const SOURCE_ROUTED = 0x80;
const ROUTING_CONTROL = 2;
const MAC_FRAME = 0;
const LLC_FRAME = 1;

const F = fields('tr', {
  ac: u8('Access Control', {
    base: 'hex',
    parts: fields('tr', {
      priority: u8('Priority', { mask: 0xe0 }),
      frame: { ...bit('Frame', 0x10), names: ['Token', 'Frame'] },
      monitor_cnt: u8('Monitor Count', { mask: 0x08 }),
      priority_reservation: u8('Priority Reservation', { mask: 0x07 }),
    }),
  }),
  fc: u8('Frame Control', {
    base: 'hex',
    parts: fields('tr', {
      frame_type: u8('Frame Type', { mask: 0xc0, names: ['MAC', 'LLC'] }),
      frame_pcf: u8('Frame PCF', {
        mask: 0x0f,
        names: [
          'Normal buffer',
          'Express buffer',
          'Beacon',
          'Claim token',
          'Ring purge',
          'Active monitor present',
          'Standby monitor present',
        ],
      }),
    }),
  }),
  ...STATION_FIELDS,
  // As in Wireshark, `tr.src` matches the address both with and without its routing bit.
  'src.wire': mac('Source with its routing bit', { also: 'src', hidden: true }),
  sr: flag('Source Routed', { mask: SOURCE_ROUTED }),
  // Wireshark leaves these three in their place in the octet, hence the scales.
  broadcast: u8('Broadcast Type', {
    mask: 0xe0,
    scale: 0x20,
    names: { 0: 'Non-broadcast', 128: 'All routes', 192: 'Single route' },
  }),
  direction: u8('Direction', { mask: 0x80, scale: 0x80, names: { 0: 'From originator', 128: 'To originator' } }),
  max_frame_size: u8('Maximum Frame Size', {
    mask: 0x70,
    scale: 0x10,
    names: { 0: '516', 16: '1500', 32: '2052', 48: '4472', 64: '8144', 80: '11407', 96: '17800', 112: '65535' },
  }),
  rif_bytes: u8('RIF Bytes', { mask: 0x1f }),
  rif: text('Ring-Bridge Pairs'),
  'rif.ring': u16('RIF Ring', { mask: 0xfff0, base: 'hex' }),
  'rif.bridge': u8('RIF Bridge', { mask: 0x0f, base: 'hex' }),
});
const FCS = new LanFcs('tr', SPEC, HIGH_BIT_FIRST);
const RESERVED_TYPE = rule('tr.frame_type.reserved', 'warning', 'The frame type is neither MAC nor LLC', SPEC);
const BAD_ROUTE = malformed('tr.rif.bad_length', 'The routing field is not an even length of 2 or more', SPEC);

const withoutRoutingBit = (octet: number, index: number): number => (index === 0 ? octet & ~SOURCE_ROUTED : octet);

function routeText(c: Cursor, start: number): string {
  const steps: string[] = [];
  for (let at = start; at < c.pos; at += 2) {
    steps.push(hex((c.bytes[at] << 4) | (c.bytes[at + 1] >> 4), 3).slice(2));
    if (at + 2 < c.pos) steps.push((c.bytes[at + 1] & 15).toString(16));
  }
  return steps.join('-').toUpperCase();
}

function readRoute(c: Cursor): boolean {
  c.peek(F.broadcast);
  const length = c.read(F.rif_bytes);
  if (length < ROUTING_CONTROL || length % 2 !== 0) {
    c.flag(BAD_ROUTE);
    return false;
  }
  c.peek(F.direction);
  c.read(F.max_frame_size);
  const start = c.pos;
  for (let left = length - ROUTING_CONTROL; left > 0; left -= 2) {
    c.peek(F['rif.ring']);
    c.skip(1);
    // The last ring leads to no bridge.
    if (left > 2) c.peek(F['rif.bridge']);
    c.skip(1);
  }
  if (c.wants(F.rif) && !c.short && c.pos > start) c.derive(F.rif, routeText(c, start), start, c.pos - start);
  return true;
}

/** The way in for a bridged frame, which starts at the frame control. */
export function dissectTokenRing(c: Cursor, hasFcs: boolean): void {
  const covered = c.pos;
  const type = c.read(F.fc) >> 6;
  if (type > LLC_FRAME) c.flag(RESERVED_TYPE);
  c.destination(F.dst);
  const routed = c.peek(F.sr);
  if (c.available >= F.src.size && c.wants(F['src.wire'])) c.add(F['src.wire'], c.view(F.src.size), c.pos, F.src.size);
  if (routed) readStation(c, F.src, 'source', withoutRoutingBit);
  else c.source(F.src);
  describeStations(c);
  const readable = !routed || readRoute(c);
  const body = beforeFcs(c, hasFcs);
  if (!readable) body.data();
  else if (type === LLC_FRAME) body.call(llc);
  else body.undecoded(type === MAC_FRAME ? 'MAC frame' : 'Reserved frame type');
  if (hasFcs) FCS.read(c, covered);
}

export const tokenRing: Protocol = protocol({
  name: 'tr',
  title: 'Token-Ring',
  column: 'TR',
  spec: SPEC,
  leadsTo: ['llc'],
  on: [linkTypes.at(6)],
  conversation: { ends: [F.src, F.dst] },
  dissect(c) {
    c.read(F.ac);
    dissectTokenRing(c, capturedWithFcs(c));
  },
});
