import {
  ipv4 as address,
  bit,
  type Cursor,
  fields,
  group,
  hex,
  ipv4Text,
  octets,
  type Protocol,
  protocol,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { ipProtocols } from '../tables.ts';
import { InternetChecksum } from './checksum.ts';
import { RECORD_TYPES, readGroupRecords, readSources } from './group-records.ts';

// type:8 max_response:8 checksum:16, then group:32 (and sources, in a version 3 query) or a list of group records

const SPEC = 'RFC 3376 §4';
const QUERY = 0x11;
const REPORT_V1 = 0x12;
const REPORT_V3 = 0x22;
const SMALLEST_QUERY_V3 = 12;
const TYPES: Readonly<Record<number, string>> = {
  [QUERY]: 'Membership Query',
  [REPORT_V1]: 'Membership Report',
  22: 'Membership Report',
  23: 'Leave Group',
  [REPORT_V3]: 'Membership Report',
};

const F = fields('igmp', {
  version: u8('IGMP Version'),
  type: u8('Type', { base: 'hex', names: TYPES }),
  max_resp: u8('Max Resp Code'),
  reserved: octets('Reserved'),
  maddr: address('Multicast Address'),
  s: bit('Suppress Router-Side Processing', 0x08),
  qrv: u8("Querier's Robustness Variable", { mask: 0x07 }),
  qqic: u8("Querier's Query Interval Code"),
  num_src: u16('Number of Sources'),
  saddr: address('Source Address'),
  num_grp_recs: u16('Number of Group Records'),
  record: group('Group Record'),
  record_type: u8('Record Type', { names: RECORD_TYPES }),
  aux_data_len: u8('Aux Data Len'),
  aux_data: octets('Aux Data'),
});
const CHECKSUM = new InternetChecksum('igmp', SPEC);

/** No field gives the version; RFC 3376 §7.1 tells it from the type, the length and the response code. */
function versionOf(c: Cursor): number {
  const type = c.look();
  if (type === REPORT_V3 || (type === QUERY && c.remaining >= SMALLEST_QUERY_V3)) return 3;
  return type === REPORT_V1 || (type === QUERY && c.look(1) === 0) ? 1 : 2;
}

function dissect(c: Cursor): void {
  const version = versionOf(c);
  const type = c.read(F.type);
  const known = type in TYPES;
  if (known) c.derive(F.version, version);
  if (known && c.info) c.column = `IGMPv${version}`;
  c.info?.set(TYPES[type] ?? `Unknown type ${hex(type, 2)}`);
  c.show(version === 1 || type === REPORT_V3 || !known ? F.reserved : F.max_resp, 1);
  CHECKSUM.read(c);
  if (type === REPORT_V3) {
    c.show(F.reserved, 2);
    readGroupRecords(c, c.read(F.num_grp_recs), {
      record: F.record,
      type: F.record_type,
      auxiliaryWords: F.aux_data_len,
      sourceCount: F.num_src,
      group: F.maddr,
      source: F.saddr,
      auxiliary: F.aux_data,
    });
  } else if (known) {
    const multicast = c.read(F.maddr);
    c.info?.append(multicast === 0 ? ', general' : `, group ${ipv4Text(multicast)}`);
    if (version === 3) {
      c.peek(F.s);
      c.read(F.qrv);
      c.read(F.qqic);
      readSources(c, c.read(F.num_src), F.saddr);
    }
  }
  c.data();
}

export const igmp: Protocol = protocol({
  name: 'igmp',
  title: 'Internet Group Management Protocol',
  tint: 'pink',
  column: 'IGMP',
  spec: SPEC,
  on: [ipProtocols.at(2)],
  leadsTo: [],
  dissect,
});
