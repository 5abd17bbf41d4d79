import {
  ipv4 as address,
  type Cursor,
  fields,
  i32,
  octets,
  type Protocol,
  protocol,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { ipProtocols } from '../tables.ts';
import { InternetChecksum } from './checksum.ts';
import { type ControlMessages, controlMessages } from './control-message.ts';
import { echoReader } from './echo.ts';
import { ipv4 } from './ipv4.ts';

// type:8 code:8 checksum:16, four octets that depend on the type, then data or the packet that caused an error

const F = fields('icmp', {
  ident: u16('Identifier'),
  seq: u16('Sequence Number'),
  unused: octets('Unused'),
  length: u8('Length of original datagram', { unit: 'words', spec: 'RFC 4884 §4' }),
  mtu: u16('MTU of next hop', { spec: 'RFC 1191 §4' }),
  pointer: u8('Pointer'),
  redir_gw: address('Gateway Address'),
  num_addrs: u8('Number of addresses'),
  addr_entry_size: u8('Address entry size'),
  lifetime: u16('Lifetime', { unit: 'seconds' }),
  router_address: address('Router address'),
  pref_level: i32('Preference level'),
  originate_timestamp: u32('Originate Timestamp'),
  receive_timestamp: u32('Receive Timestamp'),
  transmit_timestamp: u32('Transmit Timestamp'),
  address_mask: address('Address Mask'),
});
const readEcho = echoReader('icmp', F.ident, F.seq);
const FRAGMENTATION_NEEDED = 4;

function readError(c: Cursor, hasPointer: boolean, hasMtu: boolean): void {
  c.show(hasPointer ? F.pointer : F.unused, 1);
  const words = c.read(F.length);
  c.show(hasMtu ? F.mtu : F.unused, 2);
  c.take(words > 0 ? Math.min(4 * words, c.remaining) : c.remaining).quote(ipv4);
}

function readRedirect(c: Cursor): void {
  c.read(F.redir_gw);
  c.quote(ipv4);
}

function readRouters(c: Cursor): void {
  const count = c.read(F.num_addrs);
  const words = c.read(F.addr_entry_size);
  c.read(F.lifetime);
  for (let router = 0; router < count && c.more(); router++) {
    c.read(F.router_address);
    c.read(F.pref_level);
    c.skip(4 * (words - 2));
  }
}

function query(...rest: readonly (typeof F.ident)[]): (c: Cursor) => void {
  return (c) => {
    for (const field of [F.ident, F.seq, ...rest]) c.read(field);
  };
}

const readTimestamps = query(F.originate_timestamp, F.receive_timestamp, F.transmit_timestamp);

const MESSAGES: ControlMessages = {
  0: { name: 'Echo (ping) reply', read: (c) => readEcho(c, false) },
  3: {
    name: 'Destination unreachable',
    codes: [
      'Network unreachable',
      'Host unreachable',
      'Protocol unreachable',
      'Port unreachable',
      'Fragmentation needed',
      'Source route failed',
      'Network unknown',
      'Host unknown',
      'Source host isolated',
      'Network prohibited',
      'Host prohibited',
      'Network unreachable for TOS',
      'Host unreachable for TOS',
      'Communication prohibited',
      'Precedence violation',
      'Precedence cutoff',
    ],
    read: (c, code) => readError(c, false, code === FRAGMENTATION_NEEDED),
  },
  4: { name: 'Source quench', read: (c) => readError(c, false, false) },
  5: {
    name: 'Redirect',
    codes: ['For network', 'For host', 'For TOS and network', 'For TOS and host'],
    read: readRedirect,
  },
  8: { name: 'Echo (ping) request', read: (c) => readEcho(c, true) },
  9: { name: 'Router advertisement', read: readRouters },
  10: { name: 'Router solicitation', read: (c) => c.show(F.unused, 4) },
  11: {
    name: 'Time-to-live exceeded',
    codes: ['In transit', 'During reassembly'],
    read: (c) => readError(c, false, false),
  },
  12: {
    name: 'Parameter problem',
    codes: ['See pointer', 'Option missing', 'Bad length'],
    read: (c) => readError(c, true, false),
  },
  13: { name: 'Timestamp request', read: readTimestamps },
  14: { name: 'Timestamp reply', read: readTimestamps },
  15: { name: 'Information request', read: query() },
  16: { name: 'Information reply', read: query() },
  17: { name: 'Address mask request', read: query(F.address_mask) },
  18: { name: 'Address mask reply', read: query(F.address_mask) },
};

export const icmp: Protocol = protocol({
  name: 'icmp',
  title: 'Internet Control Message Protocol',
  tint: 'pink',
  column: 'ICMP',
  spec: 'RFC 792',
  on: [ipProtocols.at(1)],
  leadsTo: ['ip'],
  dissect: controlMessages('icmp', MESSAGES, new InternetChecksum('icmp', 'RFC 792')),
});
