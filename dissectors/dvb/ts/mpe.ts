import {
  type Cursor,
  fields,
  mac,
  octets,
  type Protocol,
  protocol,
  rule,
  u8,
} from '../../../shared/dissection/index.ts';
import { Reassembler } from '../../../shared/reassembly/reassembler.ts';
import type { LineStream } from '../../../shared/streams/line-stream.ts';
import { dissectIp } from '../../ip/any-version.ts';
import { llc } from '../../llc/llc.ts';

// After a section's first three octets:
// mac6:8 mac5:8 reserved:2 payload_scrambling:2 address_scrambling:2 llc_snap:1 current:1 number:8 last_number:8
// mac4:8 mac3:8 mac2:8 mac1:8, a datagram or an LLC frame, stuffing

export const MPE_TABLE = 0x3e;
const SPEC = 'ETSI EN 301 192 §7.1';
const HEADER_SIZE = 9;
const ADDRESS_OFFSETS = [8, 7, 6, 5, 1, 0];

const F = fields('dvb_data_mpe', {
  dst_mac: mac('Destination MAC address'),
  reserved: u8('Reserved', { mask: 0xc0, base: 'hex' }),
  pload_scrambling: u8('Payload Scrambling Control', { mask: 0x30, base: 'hex' }),
  addr_scrambling: u8('Address Scrambling Control', { mask: 0x0c, base: 'hex' }),
  llc_snap_flag: u8('LLC SNAP Flag', { mask: 0x02, base: 'hex' }),
  sect_num: u8('Section Number'),
  last_sect_num: u8('Last Section Number'),
  stuffing: octets('Stuffing'),
});
const CURRENT = fields(
  'mpeg_sect',
  { cur_next_ind: u8('Current/Next Indicator', { mask: 0x01, base: 'hex' }) },
  { roams: true },
).cur_next_ind;
const RESERVED_CLEAR = rule('dvb_data_mpe.reserved.not_one', 'warning', 'The reserved bits are not all ones', SPEC);
const ADDRESS_SCRAMBLED = rule('dvb_data_mpe.address_scrambled', 'note', 'The address is scrambled', SPEC);
const PAYLOAD_SCRAMBLED = rule('dvb_data_mpe.payload.scrambled', 'note', 'The payload is scrambled', SPEC, {
  group: 'undecoded',
});

const SECTIONS = new Reassembler({ prefix: 'dvb_data_mpe', noun: 'MPE datagram', spec: SPEC, maxLength: 1 << 17 });

export function dissectDatagramSection(c: Cursor, stream: LineStream): void {
  const { bytes, start } = c;
  if (!c.need(HEADER_SIZE, 'MPE header')) return;
  const address = Uint8Array.from(ADDRESS_OFFSETS, (offset) => bytes[start + offset]);
  c.add(F.dst_mac, address, start, HEADER_SIZE);
  c.to.set(F.dst_mac, address, 0, address.length);
  c.tree?.describe(`Dst: ${c.to}`);
  c.skip(2);
  if (c.peek(F.reserved) !== 3) c.flag(RESERVED_CLEAR);
  const scrambled = c.peek(F.pload_scrambling) !== 0;
  if (scrambled) c.flag(PAYLOAD_SCRAMBLED);
  if (c.peek(F.addr_scrambling) !== 0) c.flag(ADDRESS_SCRAMBLED);
  const isLlc = c.peek(F.llc_snap_flag) === 1;
  c.read(CURRENT);
  const index = c.read(F.sect_num);
  const lastIndex = c.read(F.last_sect_num);
  c.skip(4);
  if (scrambled) {
    c.undecoded('Scrambled datagram');
    return;
  }
  const fragment = { key: stream.id, index, first: index === 0, last: index === lastIndex };
  const datagram = lastIndex === 0 ? c : SECTIONS.add(c, fragment)?.c;
  if (!datagram) c.undecoded(`Section ${index} of a datagram`);
  else if (isLlc) datagram.call(llc);
  else dissectIp(datagram);
  datagram?.rest(F.stuffing);
}

export const mpe: Protocol = protocol({
  name: 'dvb_data_mpe',
  title: 'DVB-DATA MultiProtocol Encapsulation',
  column: 'MPE',
  spec: SPEC,
  leadsTo: ['llc', 'ethertype'],
  steersCarrier: true,
  fedOverIp: true,
  conversation: { circuit: [F.dst_mac] },
});
