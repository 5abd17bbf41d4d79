import {
  bit,
  type Cursor,
  fields,
  malformed,
  octets,
  type Protocol,
  protocol,
  rule,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { HeaderChecksum } from './checksum.ts';
import { NLPID, nlpids } from './nlpid.ts';

// nlpid:8 header_length:8 version:8 lifetime:8 segmentable:1 more:1 report:1 type:5 length:16 checksum:16
// destination_length:8 destination source_length:8 source
// if segmentable, data_unit:16 offset:16 total_length:16; then options

const SPEC = 'ISO 8473';
const FIXED_PART = 9;
const SEGMENTABLE = 0x80;
const TYPE_MASK = 0x1f;
const TYPES: Readonly<Record<number, string>> = {
  1: 'Error Report',
  28: 'Data',
  29: 'Multicast Data',
  30: 'Echo Request',
  31: 'Echo Response',
};

const F = fields('clnp', {
  nlpi: u8('Network Layer Protocol Identifier', { base: 'hex', names: nlpids.names }),
  len: u8('Header Length'),
  version: u8('Version'),
  ttl: u8('Holding Time', { format: (halves) => `${halves} (${halves / 2} seconds)` }),
  type: u8('PDU Type', {
    base: 'hex',
    parts: fields('clnp.cnf', {
      segmentation: bit('Segmentation permitted', SEGMENTABLE),
      more_segments: bit('More segments', 0x40),
      report_error: bit('Report error if PDU discarded', 0x20),
      type: u8('Type', { mask: TYPE_MASK, names: TYPES }),
    }),
  }),
  'pdu.len': u16('PDU length'),
  'dsap.len': u8('Destination address length'),
  dsap: octets('Destination address'),
  'ssap.len': u8('Source address length'),
  ssap: octets('Source address'),
  data_unit_identifier: u16('Data unit identifier'),
  segment_offset: u16('Segment offset'),
  total_length: u16('Total length'),
  options: octets('Options'),
});
const CHECKSUM = new HeaderChecksum('clnp', 'checksum', SPEC);
const WRONG_PROTOCOL = rule('clnp.unknown_version', 'warning', 'The NLPID and version are not 0x81 and 1', SPEC);
const BAD_LENGTH = malformed('clnp.len.bad', 'The header and PDU lengths do not fit', SPEC);

function dissect(c: Cursor): void {
  const nlpid = c.read(F.nlpi);
  const headerLength = c.read(F.len);
  if (c.read(F.version) !== 1 || nlpid !== NLPID.clnp) c.flag(WRONG_PROTOCOL, undefined, c.start, 3);
  c.read(F.ttl);
  const type = c.read(F.type);
  const length = c.read(F['pdu.len']);
  const present = c.end - c.start;
  const readable = headerLength >= FIXED_PART && length >= headerLength;
  if (!readable || length > present) c.flag(BAD_LENGTH, `header ${headerLength}, PDU ${length}, ${present} present`);
  CHECKSUM.read(c, headerLength);
  if (readable) {
    c.limit(length);
    const header = c.take(headerLength - FIXED_PART);
    header.destination(F.dsap, header.read(F['dsap.len']));
    header.source(F.ssap, header.read(F['ssap.len']));
    if (type & SEGMENTABLE) {
      header.read(F.data_unit_identifier);
      header.read(F.segment_offset);
      header.read(F.total_length);
    }
    header.rest(F.options);
  }
  c.undecoded(TYPES[type & TYPE_MASK] ?? `PDU type ${type & TYPE_MASK}`);
}

export const clnp: Protocol = protocol({
  name: 'clnp',
  title: 'ISO 8473 Connectionless Network Protocol',
  column: 'CLNP',
  spec: SPEC,
  leadsTo: [],
  steersCarrier: true,
  on: [nlpids.at(NLPID.clnp)],
  conversation: { ends: [F.ssap, F.dsap] },
  dissect,
});
