import { type Cursor, fields, type Protocol, protocol, rule, u8 } from '../../shared/dissection/index.ts';
import { llc } from '../llc/llc.ts';
import { beforeFcs, LanFcs, LOW_BIT_FIRST } from './fcs.ts';
import { describeStations, STATION_FIELDS } from './stations.ts';

// frame_control:8 destination:48 source:48, data unit, fcs:32
// The frame type is the first two bits sent: the low two of the octet, or the high two as the standard draws it.

const SPEC = 'IEEE 802.4';
const LLC_TYPE_LOW = 0x02;
const LLC_TYPE_HIGH = 0x40;

const F = fields('tokenbus', { fc: u8('Frame Control', { base: 'hex' }), ...STATION_FIELDS });
const FCS = new LanFcs('tokenbus', SPEC, LOW_BIT_FIRST);
const NOT_LLC = rule('tokenbus.not_llc', 'note', 'Not an LLC frame, so of no use beyond its own bus', SPEC);

export function dissectTokenBus(c: Cursor, hasFcs: boolean): void {
  const control = c.read(F.fc);
  const carriesLlc = (control & 0x03) === LLC_TYPE_LOW || (control & 0xc0) === LLC_TYPE_HIGH;
  if (!carriesLlc) c.flag(NOT_LLC);
  c.destination(F.dst);
  c.source(F.src);
  describeStations(c);
  const body = beforeFcs(c, hasFcs);
  if (carriesLlc) body.call(llc);
  else body.undecoded('MAC control or management frame');
  if (hasFcs) FCS.read(c, c.start);
}

export const tokenBus: Protocol = protocol({
  name: 'tokenbus',
  title: 'IEEE 802.4 Token Bus',
  column: '802.4',
  spec: SPEC,
  leadsTo: ['llc'],
  conversation: { ends: [F.src, F.dst] },
  dissect: (c) => dissectTokenBus(c, false),
});
