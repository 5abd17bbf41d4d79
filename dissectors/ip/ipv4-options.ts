import {
  bit,
  type Cursor,
  fields,
  group,
  ipv4,
  malformed,
  octets,
  Tlv,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';

// type:8, and unless it is 0 or 1: length:8 and data

const END = 0;
const NO_OPERATION = 1;
const RECORD_ROUTE = 7;
const TIME_STAMP = 68;
const LOOSE_ROUTE = 131;
const STREAM_ID = 136;
const STRICT_ROUTE = 137;
const ROUTER_ALERT = 148;
const NAMES: Readonly<Record<number, string>> = {
  [END]: 'End of Options List',
  [NO_OPERATION]: 'No-Operation',
  [RECORD_ROUTE]: 'Record Route',
  [TIME_STAMP]: 'Time Stamp',
  82: 'Traceroute',
  130: 'Security',
  [LOOSE_ROUTE]: 'Loose Source Route',
  134: 'Commercial Security',
  [STREAM_ID]: 'Stream ID',
  [STRICT_ROUTE]: 'Strict Source Route',
  [ROUTER_ALERT]: 'Router Alert',
};

const OPTION = fields('ip.opt', {
  type: u8('Type', {
    names: NAMES,
    parts: fields('ip.opt.type', {
      copy: bit('Copy on fragmentation', 0x80),
      class: u8('Class', { mask: 0x60 }),
      number: u8('Number', { mask: 0x1f }),
    }),
  }),
  len: u8('Length'),
  ptr: u8('Pointer'),
  sid: u16('Stream Identifier'),
  ra: u16('Router Alert'),
  overflow: u8('Overflow', { mask: 0xf0 }),
  flag: u8('Flag', {
    mask: 0x0f,
    base: 'hex',
    names: { 0: 'Time stamps only', 1: 'Time stamp and address', 3: 'Prespecified addresses' },
  }),
  time_stamp: u32('Time stamp'),
  time_stamp_addr: ipv4('Address'),
  data: octets('Data'),
  padding: octets('Padding'),
});
const F = fields('ip', {
  options: group('Options'),
  opt: group('Option'),
  rec_rt: ipv4('Recorded Route'),
  src_rt: ipv4('Source Route'),
  empty_rt: ipv4('Empty Route'),
});
const BAD_LENGTH = malformed('ip.opt.len.invalid', 'The option is shorter than its own header', 'RFC 791 §3.1');

/** Returns where the last address of an unfinished source route stands, or -1. */
function readRoute(c: Cursor, isSourceRoute: boolean): number {
  const next = c.start + c.read(OPTION.ptr) - 1;
  let finalHop = -1;
  while (c.more(4)) {
    if (c.pos >= next && isSourceRoute) finalHop = c.pos;
    c.read(c.pos < next ? F.rec_rt : isSourceRoute ? F.src_rt : F.empty_rt);
  }
  return c.short ? -1 : finalHop;
}

function readTimeStamps(c: Cursor): void {
  c.read(OPTION.ptr);
  c.peek(OPTION.overflow);
  const withAddresses = c.read(OPTION.flag) !== 0;
  while (c.more(withAddresses ? 8 : 4)) {
    if (withAddresses) c.read(OPTION.time_stamp_addr);
    c.read(OPTION.time_stamp);
  }
}

const LAYOUT = new Tlv({ typeSize: 1, lengthSize: 1, countsHeader: true, lastBareType: NO_OPERATION });

export function readOptions(header: Cursor, length: number): void {
  const options = header.take(length, F.options);
  while (options.more()) {
    const kind = options.look();
    const c = LAYOUT.take(options, F.opt);
    c.tree?.describe(NAMES[kind] ?? `type ${kind}`);
    c.read(OPTION.type);
    if (kind === END) options.rest(OPTION.padding);
    if (kind <= NO_OPERATION) continue;
    if (c.read(OPTION.len) < 2) {
      c.flag(BAD_LENGTH);
      return;
    }
    if (kind === RECORD_ROUTE || kind === LOOSE_ROUTE || kind === STRICT_ROUTE) {
      const finalHop = readRoute(c, kind !== RECORD_ROUTE);
      // The transport's checksum, and the conversation, go by where the route ends.
      if (finalHop >= 0) c.to.set(F.src_rt, c.bytes, finalHop, 4);
    } else if (kind === TIME_STAMP) readTimeStamps(c);
    else if (kind === STREAM_ID) c.read(OPTION.sid);
    else if (kind === ROUTER_ALERT) c.read(OPTION.ra);
    c.rest(OPTION.data);
  }
}
