import { CrcCheck } from '../../shared/checksum/crc-check.ts';
import { FCS16, FCS32 } from '../../shared/checksum/crcs.ts';
import {
  type Cursor,
  type Dissect,
  fields,
  group,
  type Link,
  linkTypes,
  octets,
  type Protocol,
  protocol,
  Tlv,
  text,
  u16,
} from '../../shared/dissection/index.ts';
import { atm } from '../atm/atm.ts';
import { dissectCellWithoutHec, dissectHeaderAndPdu } from '../atm/cell.ts';

// The payloads that have no pcap link type. Each is a protocol, so that `-w` can name it and read it back.

export const SPEC = 'Endace ERF types';
const PPP_OR_CISCO_HDLC = 50;
const FRAME_RELAY = 107;
const TEXT_TAGS: Readonly<Record<number, string>> = {
  1: 'Comment',
  12: 'Name',
  13: 'Description',
  16: 'Application',
  17: 'Operating system',
  18: 'Host',
  36: 'Filter',
};
const FIRST_SECTION_TAG = 0xff00;

const FCS = new CrcCheck({ name: 'erf_pos.fcs', label: 'FCS', size: 4, spec: 'RFC 1662 §3.1' });
const META = fields('erf_meta', {
  tag: group('Tag'),
  'tag.type': u16('Type', { names: TEXT_TAGS }),
  'tag.len': u16('Length'),
  text: text('Text'),
  value: octets('Value'),
});

/** Cards keep or strip the FCS as they are set up, and the record does not say which; one that holds is one. */
function dissectPos(c: Cursor): void {
  const crc = [FCS32, FCS16].find(
    (candidate) => c.whole && c.remaining > candidate.size && candidate.syndrome(c.bytes, c.start, c.end) === 0,
  );
  const frame = c.take(c.remaining - (crc?.size ?? 0));
  if (crc) FCS.read(c, crc, c.start);
  const hasQ922Address = (frame.look(0, 2) & 0x0101) === 0x0001 && frame.look(2) === 0x03;
  frame.next(linkTypes, hasQ922Address ? FRAME_RELAY : PPP_OR_CISCO_HDLC);
}

const TAGS = new Tlv({ typeSize: 2, lengthSize: 2, alignment: 4 });

function dissectMetadata(c: Cursor): void {
  c.info?.set('Provenance metadata');
  while (c.more(4)) {
    const tag = TAGS.take(c, META.tag);
    const type = tag.read(META['tag.type']);
    tag.read(META['tag.len']);
    tag.tree?.describe(
      TEXT_TAGS[type] ?? (type >= FIRST_SECTION_TAG ? `section ${type - FIRST_SECTION_TAG}` : `type ${type}`),
    );
    tag.rest(type in TEXT_TAGS ? META.text : META.value);
  }
}

function payload(name: string, title: string, leadsTo: string[], dissect: Dissect): Protocol {
  return protocol({ name, title, column: 'ERF', spec: SPEC, leadsTo, dissect });
}

const pos = payload('erf_pos', 'ERF packet over SONET', ['linktype'], dissectPos);
const cell = payload('erf_cell', 'ERF ATM cell', ['atm'], (c) => c.call(atm, dissectCellWithoutHec));
const pdu = payload('erf_aal5', 'ERF AAL5 PDU', ['atm'], (c) => c.call(atm, dissectHeaderAndPdu));
const metadata = payload('erf_meta', 'ERF Provenance Metadata', [], dissectMetadata);
const other = payload('erf_other', 'ERF record of another type', [], (c) => c.undecoded('ERF record'));

export const PAYLOAD_PROTOCOLS: readonly Protocol[] = [pos, cell, pdu, metadata, other];

export interface RecordType {
  readonly name: string;
  /** Octets between the record's headers and its payload. */
  readonly skip: number;
  readonly link: Link;
}

function carrying(name: string, first: number | Protocol, skip = 0): RecordType {
  return {
    name,
    skip,
    link: typeof first === 'number' ? { type: first } : { route: { protocol: first, dissect: first.dissect } },
  };
}

const ETHERNET = carrying('Ethernet', 1, 2);
const POS = carrying('Packet over SONET', pos);

export const OTHER_TYPE: RecordType = carrying('Other', other);
export const RECORD_TYPES: Readonly<Record<number, RecordType>> = {
  1: POS,
  2: ETHERNET,
  3: carrying('ATM cell', cell),
  4: carrying('AAL5', pdu),
  5: carrying('Multi-channel HDLC', pos, 4),
  7: carrying('Multi-channel ATM', cell, 4),
  9: carrying('Multi-channel AAL5', pdu, 4),
  10: POS,
  11: ETHERNET,
  15: POS,
  16: ETHERNET,
  17: carrying('Multi-channel HDLC', pos, 4),
  19: POS,
  20: ETHERNET,
  22: carrying('IPv4', 228),
  23: carrying('IPv6', 229),
  27: carrying('Metadata', metadata),
};
