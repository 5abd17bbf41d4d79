import {
  bit,
  type Cursor,
  fields,
  octets,
  type Protocol,
  protocol,
  rule,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { llc } from '../llc/llc.ts';
import { FCS_SIZE, HIGH_BIT_FIRST, LanFcs } from './fcs.ts';
import { describeStations } from './stations.ts';

// common header   reserved:8 be_tag:8 ba_size:16
// MAC header      destination:64 source:64 protocol:6 pad_length:2 qos:4 crc_present:1 extension_words:3 bridging:16
//                 header extension, information, pad, crc:32 if present
// common trailer  reserved:8 be_tag:8 length:16
// Both lengths count the octets between the common header and the common trailer.

const SPEC = 'IEEE 802.6';
const TRAILER_SIZE = 4;
const LLC_PROTOCOL = 1;

const F = fields('dqdb', {
  reserved: u8('Reserved', { base: 'hex' }),
  betag: u8('BEtag'),
  basize: u16('BAsize'),
  dst: octets('Destination', { size: 8, also: 'addr' }),
  src: octets('Source', { size: 8, also: 'addr' }),
  addr: octets('Source or Destination Address'),
  protocol: u8('Protocol Identification', { mask: 0xfc, names: { [LLC_PROTOCOL]: 'LLC' } }),
  pad_length: u8('Pad Length', { mask: 0x03 }),
  qos: u8('Quality of Service', { mask: 0xf0 }),
  cib: bit('CRC-32 present', 0x08),
  extension_length: u8('Header Extension Length', { mask: 0x07, scale: 4, unit: 'bytes' }),
  bridging: u16('Bridging', { base: 'hex' }),
  extension: octets('Header Extension'),
  pad: octets('Pad'),
  'trailer.reserved': u8('Trailer Reserved', { base: 'hex' }),
  'trailer.betag': u8('Trailer BEtag'),
  'trailer.length': u16('Trailer Length'),
});
const FCS = new LanFcs('dqdb', SPEC, HIGH_BIT_FIRST);
const WRONG_SIZE = rule('dqdb.basize.mismatch', 'warning', 'BAsize is not the length of the PDU', 'RFC 1294 §7.2');
const WRONG_TAG = rule('dqdb.betag.mismatch', 'error', "The trailer's BEtag is not the header's", SPEC);
const WRONG_LENGTH = rule('dqdb.length.mismatch', 'error', "The trailer's length is not that of the PDU", SPEC);

function dissectMacFrame(c: Cursor): void {
  c.destination(F.dst);
  c.source(F.src);
  describeStations(c);
  const carried = c.peek(F.protocol);
  const padLength = c.read(F.pad_length);
  c.peek(F.qos);
  const hasCrc = c.peek(F.cib);
  const extensionLength = c.read(F.extension_length);
  c.read(F.bridging);
  if (extensionLength > 0) c.show(F.extension, extensionLength);
  const information = c.take(c.remaining - padLength - (hasCrc ? FCS_SIZE : 0));
  if (carried === LLC_PROTOCOL) information.call(llc);
  else information.undecoded(`Protocol ${carried}`);
  if (padLength > 0) c.show(F.pad, padLength);
  if (hasCrc) FCS.read(c, c.start);
}

function dissect(c: Cursor): void {
  c.read(F.reserved);
  const tag = c.read(F.betag);
  const size = c.read(F.basize);
  const length = Math.max(0, c.remaining - TRAILER_SIZE);
  if (size !== length) c.flag(WRONG_SIZE, `${size}, not ${length}`);
  dissectMacFrame(c.take(length));
  c.read(F['trailer.reserved']);
  if (c.read(F['trailer.betag']) !== tag) c.flag(WRONG_TAG);
  if (c.read(F['trailer.length']) !== length) c.flag(WRONG_LENGTH, `${length} octets are present`);
}

export const dqdb: Protocol = protocol({
  name: 'dqdb',
  title: 'IEEE 802.6 Distributed Queue Dual Bus',
  column: '802.6',
  spec: SPEC,
  leadsTo: ['llc'],
  conversation: { ends: [F.src, F.dst] },
  dissect,
});
