import { reverseBits } from '../../shared/checksum/crc.ts';
import { type Cursor, fields, linkTypes, type Protocol, protocol, rule, u8 } from '../../shared/dissection/index.ts';
import { llc } from '../llc/llc.ts';
import { beforeFcs, capturedWithFcs, HIGH_BIT_FIRST, LanFcs } from './fcs.ts';
import { describeStations, readStation, STATION_FIELDS } from './stations.ts';

// synchronous:1 long_addresses:1 format:2 control:4 destination:48 source:48, information, fcs:32
// Each octet of an address has its bits in the opposite order to the canonical one.

const SPEC = 'ISO 9314-2';
const SMT = 0x4;
const ASYNC_LLC = 0x5;
const MAC = 0xc;
const SYNC_LLC = 0xd;
const KINDS: Readonly<Record<number, string>> = {
  [SMT]: 'Station management',
  [ASYNC_LLC]: 'Asynchronous LLC',
  6: 'Asynchronous, for the implementer',
  [MAC]: 'MAC',
  [SYNC_LLC]: 'Synchronous LLC',
  14: 'Synchronous, for the implementer',
};

const F = fields('fddi', {
  fc: u8('Frame Control', {
    base: 'hex',
    parts: fields('fddi.fc', { clf: u8('Class/Length/Format', { mask: 0xf0, base: 'hex', names: KINDS }) }),
  }),
  'fc.prio': u8('Priority', { mask: 0x07 }),
  'fc.smt_subtype': u8('SMT Subtype', { mask: 0x0f, names: { 1: 'Info', 15: 'Next station addressing' } }),
  'fc.mac_subtype': u8('MAC Subtype', { mask: 0x0f, names: { 2: 'Beacon', 3: 'Claim' } }),
  ...STATION_FIELDS,
});
const FCS = new LanFcs('fddi', SPEC, HIGH_BIT_FIRST);
const UNKNOWN_KIND = rule('fddi.fc.unknown', 'warning', 'The frame control is reserved, or for 16-bit addresses', SPEC);

const REVERSED = Uint8Array.from({ length: 256 }, (_, octet) => reverseBits(octet, 8));
const canonical = (octet: number): number => REVERSED[octet];

export function dissectFddi(c: Cursor, hasFcs: boolean): void {
  const kind = c.peek(F.fc) >> 4;
  if (kind === ASYNC_LLC) c.peek(F['fc.prio']);
  else if (kind === SMT) c.peek(F['fc.smt_subtype']);
  else if (kind === MAC) c.peek(F['fc.mac_subtype']);
  else if (!KINDS[kind]) c.flag(UNKNOWN_KIND);
  c.skip(1);
  readStation(c, F.dst, 'destination', canonical);
  readStation(c, F.src, 'source', canonical);
  describeStations(c);
  const body = beforeFcs(c, hasFcs);
  if (kind === ASYNC_LLC || kind === SYNC_LLC) body.call(llc);
  else body.undecoded(`${KINDS[kind] ?? 'Unknown'} frame`);
  if (hasFcs) FCS.read(c, c.start);
}

export const fddi: Protocol = protocol({
  name: 'fddi',
  title: 'Fiber Distributed Data Interface',
  column: 'FDDI',
  spec: SPEC,
  leadsTo: ['llc'],
  on: [linkTypes.at(10)],
  conversation: { ends: [F.src, F.dst] },
  dissect: (c) => dissectFddi(c, capturedWithFcs(c)),
});
