import { expect, test } from 'vitest';
import { ALICE6, BOB6, type Ends, INBOUND, ip, OUTBOUND, udp } from '../../samples/wire/internet.ts';
import { octets } from '../../samples/wire/octets.ts';
import type { Cursor } from '../../shared/dissection/index.ts';
import { decode, decodeFrames } from '../../testing/decode.ts';
import { expectFields } from '../../testing/expect.ts';
import { FlowTable } from './flow-table.ts';

const RAW_IP = 101;
const OVER_IPV6 = { from: ALICE6, to: BOB6 };
const datagram = (ends: Ends, from: number, to: number) => ip(ends, 17, udp(ends, from, to, octets('6869')));

test('the header has every field, and its length ends the payload', () => {
  const frame = decode('udp', '9c40 9c41 000a 1234 6869 ffff');
  expect(frame.info).toBe('40000 → 40001 Len=2');
  expectFields(frame, {
    'udp.port': '40000,40001',
    'udp.length': '10',
    'udp.checksum': '0x1234',
    'udp.payload': '6869',
  });
});

test.each(['0007', '000b'])('the length %s does not fit ten octets', (length) => {
  expect(decode('udp', '9c40 9c41', length, '0000 6869').findings).toEqual(['udp.length.bad']);
});

test('the checksum is verified, and may be left out only over IPv4', () => {
  const good = datagram(OUTBOUND, 40000, 40001);
  const unchecked = octets('9c40 9c41 0008 0000');
  const frames = decodeFrames(RAW_IP, [
    good,
    good.with(-1, 0),
    ip(OUTBOUND, 17, unchecked),
    ip(OVER_IPV6, 17, unchecked),
  ]);
  expect(frames.map(({ findings }) => findings)).toEqual([[], ['udp.checksum_bad.expert'], [], ['udp.checksum.zero']]);
});

test('a stream is a pair of ends, in either direction', () => {
  const frames = decodeFrames(RAW_IP, [
    datagram(OUTBOUND, 40000, 40001),
    datagram(INBOUND, 40001, 40000),
    datagram(INBOUND, 40000, 40001),
    datagram(OVER_IPV6, 40000, 40001),
    datagram(OUTBOUND, 40001, 40000),
  ]);
  expect(frames.map((frame) => frame.get('udp.stream')).join('')).toBe('00121');
});

test('every word of an IPv6 address tells streams apart', () => {
  const others = ['2002:db8:0:0:0:0:0:1', '2001:db8:1:0:0:0:0:1', '2001:db8:0:0:1:0:0:1', '2001:db8:0:0:0:0:0:3'];
  const pairs = [ALICE6, ...others].map((from) => ({ from, to: BOB6 }));
  const frames = decodeFrames(RAW_IP, [
    ...pairs.map((ends) => datagram(ends, 40000, 40000)),
    ...pairs.map(({ from, to }) => datagram({ from: to, to: from }, 40000, 40000)),
  ]);
  expect(frames.map((frame) => frame.get('udp.stream')).join('')).toBe('0123401234');
});

test('the flow table forgets only flows that two generations have not seen', () => {
  const forgotten: number[] = [];
  const table = new FlowTable<number>((port) => forgotten.push(port), 2);
  const c = { from: {}, to: {} } as Cursor;
  for (const port of [1, 2, 3, 1, 4]) if (!table.find(c, port, 80)) table.add(port);
  expect(forgotten).toEqual([2]);
  expect(table.values().sort()).toEqual([1, 3, 4]);
});
