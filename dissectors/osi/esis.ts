import {
  type Cursor,
  fields,
  malformed,
  type Protocol,
  protocol,
  rule,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { HeaderChecksum } from './checksum.ts';
import { NLPID, nlpids } from './nlpid.ts';

// nlpid:8 length:8 version:8 reserved:8 reserved:3 type:5 holding_time:16 checksum:16, addresses and options

const SPEC = 'ISO 9542';
const FIXED_PART = 9;
const TYPES: Readonly<Record<number, string>> = {
  2: 'End System Hello',
  4: 'Intermediate System Hello',
  6: 'Redirect',
};

const F = fields('esis', {
  nlpi: u8('Network Layer Protocol Identifier', { base: 'hex', names: nlpids.names }),
  length: u8('PDU Length'),
  ver: u8('Version'),
  res: u8('Reserved'),
  type: u8('PDU Type', { mask: 0x1f, names: TYPES }),
  htime: u16('Holding Time', { unit: 'seconds' }),
});
const CHECKSUM = new HeaderChecksum('esis', 'chksum', SPEC);
const WRONG_PROTOCOL = rule('esis.ver.unknown', 'warning', 'The NLPID and version are not 0x82 and 1', SPEC);
const UNKNOWN_TYPE = rule('esis.type.unknown', 'warning', 'The PDU type is not defined', SPEC);
const BAD_LENGTH = malformed('esis.length.invalid', 'The PDU length does not fit', SPEC);

function dissect(c: Cursor): void {
  const nlpid = c.read(F.nlpi);
  const length = c.read(F.length);
  if (length < FIXED_PART || length > c.end - c.start) c.flag(BAD_LENGTH);
  else c.limit(length);
  if (c.read(F.ver) !== 1 || nlpid !== NLPID.esis) c.flag(WRONG_PROTOCOL, undefined, c.start, 3);
  c.read(F.res);
  const type = c.read(F.type);
  if (!TYPES[type]) c.flag(UNKNOWN_TYPE);
  c.read(F.htime);
  CHECKSUM.read(c, length);
  c.undecoded(TYPES[type] ?? `PDU type ${type}`);
}

export const esis: Protocol = protocol({
  name: 'esis',
  title: 'ISO 9542 End System to Intermediate System',
  column: 'ESIS',
  spec: SPEC,
  leadsTo: [],
  steersCarrier: true,
  on: [nlpids.at(NLPID.esis)],
  dissect,
});
