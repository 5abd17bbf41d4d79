import {
  type Cursor,
  type Field,
  fields,
  group,
  ipv4,
  ipv4Text,
  ipv6,
  ipv6Text,
  type Names,
  octets,
  Tlv,
  text,
  time,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { readName } from './name.ts';

// The data of each record type, after RFC 1035 §3.3 and the documents that the fields name.

const SECONDS = { unit: 'seconds' };
const F = fields('dns', {
  a: ipv4('Address'),
  aaaa: ipv6('AAAA Address', { spec: 'RFC 3596 §2.2' }),
  ns: text('Name Server'),
  cname: text('CNAME'),
  dname: text('Dname', { spec: 'RFC 6672 §2.1' }),
  'ptr.domain_name': text('Domain Name'),
  'soa.mname': text('Primary name server'),
  'soa.rname': text("Responsible authority's mailbox"),
  'soa.serial_number': u32('Serial Number'),
  'soa.refresh_interval': u32('Refresh Interval', SECONDS),
  'soa.retry_interval': u32('Retry Interval', SECONDS),
  'soa.expire_limit': u32('Expire limit', SECONDS),
  'soa.minimum_ttl': u32('Minimum TTL', SECONDS),
  'hinfo.cpu_length': u8('CPU Length'),
  'hinfo.cpu': text('CPU'),
  'hinfo.os_length': u8('OS Length'),
  'hinfo.os': text('OS'),
  'mx.preference': u16('Preference'),
  'mx.mail_exchange': text('Mail Exchange'),
  'txt.length': u8('TXT Length'),
  txt: text('TXT'),
  'srv.priority': u16('Priority', { spec: 'RFC 2782' }),
  'srv.weight': u16('Weight'),
  'srv.port': u16('Port'),
  'srv.target': text('Target'),
  opt: group('Option', { spec: 'RFC 6891 §6.1.2' }),
  'opt.code': u16('Option Code', {
    names: { 3: 'NSID', 8: 'Client subnet', 9: 'Expire', 10: 'Cookie', 11: 'Keepalive', 12: 'Padding', 15: 'Error' },
  }),
  'opt.len': u16('Option Length'),
  'opt.data': octets('Option Data'),
  'ds.key_id': u16('Key id', { base: 'hex', spec: 'RFC 4034 §5.1' }),
  'ds.algorithm': u8('Algorithm'),
  'ds.digest_type': u8('Digest Type'),
  'ds.digest': octets('Digest'),
  'rrsig.type_covered': u16('Type Covered', { spec: 'RFC 4034 §3.1' }),
  'rrsig.algorithm': u8('Algorithm'),
  'rrsig.labels': u8('Labels'),
  'rrsig.original_ttl': u32('Original TTL', SECONDS),
  'rrsig.signature_expiration': time('Signature Expiration'),
  'rrsig.signature_inception': time('Signature Inception'),
  'rrsig.key_tag': u16('Key Tag'),
  'rrsig.signers_name': text("Signer's name"),
  'rrsig.signature': octets('Signature'),
  'nsec.next_domain_name': text('Next Domain Name', { spec: 'RFC 4034 §4.1' }),
  'nsec.type_bitmap': octets('Type bit maps'),
  'dnskey.flags': u16('Flags', { base: 'hex', spec: 'RFC 4034 §2.1' }),
  'dnskey.protocol': u8('Protocol'),
  'dnskey.algorithm': u8('Algorithm'),
  'dnskey.public_key': octets('Public Key'),
  'svcb.svcpriority': u16('SvcPriority', { spec: 'RFC 9460 §2.2' }),
  'svcb.targetname': text('TargetName'),
  'svcb.svcparam': group('SvcParam'),
  'svcb.svcparam.key': u16('SvcParamKey', {
    names: { 0: 'mandatory', 1: 'alpn', 2: 'no-default-alpn', 3: 'port', 4: 'ipv4hint', 5: 'ech', 6: 'ipv6hint' },
  }),
  'svcb.svcparam.value.length': u16('SvcParamValue length'),
  'svcb.svcparam.value': octets('SvcParamValue'),
  'caa.flags': u8('CAA Flags', { base: 'hex', spec: 'RFC 8659 §4.1' }),
  'caa.tag_length': u8('Tag length'),
  'caa.tag': text('Tag'),
  'caa.value': text('Value'),
  data: octets('Data'),
});

/** Reads a record's data, and returns the gist of it if that is shown. */
type ReadData = (c: Cursor, message: Cursor) => string | undefined;

/** Data that is these fields in a row: numbers, names, and octets that run to the end. The gist is the first name. */
function row(...columns: Field[]): ReadData {
  return (c, message) => {
    let gist: string | undefined;
    for (const field of columns) {
      if (field.type === 'string') {
        const name = readName(c, message, field as Field<string>);
        gist ??= name;
      } else if (field.type === 'bytes') {
        c.rest(field);
      } else if (field.type === 'time' && c.need(4, field.label)) {
        c.add(field, BigInt(c.look(0, 4)) * 1_000_000_000n, c.pos, 4);
        c.skip(4);
      } else {
        c.show(field);
      }
    }
    return gist;
  };
}

const PAIR = new Tlv({ typeSize: 2, lengthSize: 2 });

function readPairs(c: Cursor, heading: Field<null>, key: Field<number>, length: Field, value: Field): undefined {
  while (c.more()) {
    const pair = PAIR.take(c, heading);
    const code = pair.read(key);
    pair.tree?.describe(key.names?.[code] ?? String(code));
    pair.show(length);
    pair.rest(value);
  }
}

function shown(c: Cursor): boolean {
  return c.info !== undefined || c.tree !== undefined;
}

function readBinding(c: Cursor, message: Cursor): string {
  c.show(F['svcb.svcpriority']);
  const target = readName(c, message, F['svcb.targetname']);
  readPairs(c, F['svcb.svcparam'], F['svcb.svcparam.key'], F['svcb.svcparam.value.length'], F['svcb.svcparam.value']);
  return target;
}

function inOrder(prefix: string): Field[] {
  return Object.values(F).filter(({ name }) => name.startsWith(`dns.${prefix}.`));
}

export const OPT = 41;

const TYPES: Readonly<Record<number, readonly [name: string, read?: ReadData]>> = {
  1: [
    'A',
    (c) => {
      const address = c.read(F.a);
      return shown(c) ? ipv4Text(address) : undefined;
    },
  ],
  2: ['NS', row(F.ns)],
  5: ['CNAME', row(F.cname)],
  6: ['SOA', row(...inOrder('soa'))],
  10: ['NULL'],
  12: ['PTR', row(F['ptr.domain_name'])],
  13: [
    'HINFO',
    (c): undefined => {
      c.show(F['hinfo.cpu'], c.read(F['hinfo.cpu_length']));
      c.show(F['hinfo.os'], c.read(F['hinfo.os_length']));
    },
  ],
  15: ['MX', row(...inOrder('mx'))],
  16: [
    'TXT',
    (c): undefined => {
      while (c.more()) c.show(F.txt, c.read(F['txt.length']));
    },
  ],
  28: [
    'AAAA',
    (c) => {
      c.show(F.aaaa);
      return shown(c) ? ipv6Text(c.bytes.subarray(c.pos - 16, c.pos)) : undefined;
    },
  ],
  29: ['LOC'],
  33: ['SRV', row(...inOrder('srv'))],
  35: ['NAPTR'],
  39: ['DNAME', row(F.dname)],
  [OPT]: ['OPT', (c) => readPairs(c, F.opt, F['opt.code'], F['opt.len'], F['opt.data'])],
  43: ['DS', row(...inOrder('ds'))],
  44: ['SSHFP'],
  46: ['RRSIG', row(...inOrder('rrsig'))],
  47: ['NSEC', row(...inOrder('nsec'))],
  48: ['DNSKEY', row(...inOrder('dnskey'))],
  50: ['NSEC3'],
  52: ['TLSA'],
  64: ['SVCB', readBinding],
  65: ['HTTPS', readBinding],
  99: ['SPF'],
  249: ['TKEY'],
  250: ['TSIG'],
  251: ['IXFR'],
  252: ['AXFR'],
  255: ['ANY'],
  257: [
    'CAA',
    (c): undefined => {
      c.show(F['caa.flags']);
      c.show(F['caa.tag'], c.read(F['caa.tag_length']));
      c.rest(F['caa.value']);
    },
  ],
};

export const TYPE_NAMES: Names = Object.fromEntries(Object.entries(TYPES).map(([type, [name]]) => [type, name]));

export function readRecordData(c: Cursor, message: Cursor, type: number): string | undefined {
  // Dynamic updates name a type and give no data.
  const gist = c.remaining > 0 ? TYPES[type]?.[1]?.(c, message) : undefined;
  c.rest(F.data);
  return gist;
}
