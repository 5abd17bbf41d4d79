import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadCatalog, samplePath } from '../../samples/catalog.ts';
import { ALICE6, BOB6, ethernet, udpDatagram } from '../../samples/wire/internet.ts';
import { ascii, flipBit, octets, seeded, toHex } from '../../samples/wire/octets.ts';
import { decodeFile } from '../../testing/decode.ts';
import { CONVINCING } from './guess.ts';

const DATAGRAM = udpDatagram(ascii('some payload'));
const SDL_EXAMPLE = octets('b6a3b0e8 ff03c021 01010004 d1f5215e');
const pasted = (...parts) => decodeFile(ascii(toHex(octets(...parts))));
const { examples } = await loadCatalog();

test.each([
  ['eth:ip:udp', ethernet(0x0800, DATAGRAM)],
  ['ip:udp', DATAGRAM],
  ['ip:udp', udpDatagram(new Uint8Array(900)).subarray(0, 48)],
  ['ipv6:udp', udpDatagram(ascii('six'), { from: ALICE6, to: BOB6 })],
  ['arp', '0001 0800 0604 0001 020000000001 c0000201 000000000000 c0000202'],
  ['ppp:ip', octets('ff03 0021', DATAGRAM)],
  ['ppp:lcp', 'ff03 c021 0101 000a 0506 12345678'],
  ['chdlc:ip', octets('0f00 0800', DATAGRAM)],
  ['fr:ip', octets('0c21 03 cc', DATAGRAM)],
  ['llc:ip', octets('aaaa03 000000 0800', DATAGRAM)],
  ['aal5', octets(new Uint8Array(40).fill(255), '00000028 c55e457a')],
  ['arcnet:ip', octets('0a 0b d4 00 0001', DATAGRAM)],
  ['ip1394:ip', octets('0000 0800', DATAGRAM)],
  ['mapos:mapos.nsp', '0001 fe03 00000001 00000000 9de4'],
  ['sdl:ppp:lcp', SDL_EXAMPLE],
  ['sdl:ppp:lcp', flipBit(SDL_EXAMPLE, 13)],
  [
    'ule:ipv6',
    '003f86dd 000102030405 60000000000d3a40 20010db8300819650000000000000001 20010db8250919620000000000000002 80009d8c063800040000000000 7c171763',
  ],
  [
    'bpv7',
    '9f88070000820282010282028202018202820201820018281a000f4240 85010100005823526561647920746f2067656e657261746520612033322d62797465207061796c6f6164ff',
  ],
  ['tcpcl', octets(ascii('dtn!'), '04 00 003c 0000000000010000 0000000000100000 0007', ascii('ipn:1.0'))],
])('%s is recognised', (layers, bytes) => {
  expect(pasted(bytes).frames.map(({ protocols }) => protocols.slice(0, layers.length))).toEqual([layers]);
});

test.each([
  ['atm-cells.bin', 'atm'],
  ['gule.bin', 'dvb-s2_bb'],
  ['ule-mpe.m2t', 'mp2t'],
])('one frame of %s is recognised as %s', (file, first) => {
  const { frames } = decodeFile(new Uint8Array(readFileSync(samplePath(file))));
  const frame = frames.find(({ protocols, findings }) => protocols.includes(':ip') && findings.length === 0);
  expect(pasted(frame.bytes).frames.map(({ protocols }) => protocols.split(':')[0])).toEqual([first]);
});

test.each(examples)('the example "$title" decodes cleanly, and is recognised without its hint', ({ text, as }) => {
  const told = decodeFile(ascii(text), { as });
  expect(told.capture.failure).toBeUndefined();
  expect(told.frames.map((frame) => frame.get('_ws.malformed'))).toEqual(told.frames.map(() => ''));
  expect(decodeFile(ascii(text)).frames.map(({ protocols }) => protocols)).toEqual(
    told.frames.map(({ protocols }) => protocols),
  );
});

test('a fault before the first octet costs that packet alone, and is named', () => {
  const [broken, sound] = ['4 00 11', toHex(DATAGRAM)];
  const { frames, capture } = decodeFile(ascii([broken, sound, sound].join('\n\n')));
  expect(frames.map(({ protocols }) => protocols)).toEqual(['ip:udp:data', 'ip:udp:data']);
  expect(capture.failure.message).toMatch(/Line 1, column 1: "4" has an odd number of digits/);
  expect(() => decodeFile(ascii(`${broken}\n45 00 11`))).toThrow(/Line 1, column 1: "4" has an odd number of digits/);
});

test('the winner says why it won', () => {
  const [winner] = pasted(ethernet(0x0800, DATAGRAM)).capture.detection.guesses;
  expect(winner.reasons).toEqual([
    'decodes as Ethernet, IPv4, UDP',
    'the IPv4 header checksum holds',
    'the UDP checksum holds',
  ]);
});

test('random octets convince of nothing', () => {
  const random = seeded(4);
  const scores = Array.from(
    { length: 200 },
    () => pasted(random.octets(20 + random.below(200))).capture.detection.guesses[0].score,
  );
  expect(Math.max(...scores)).toBeLessThan(CONVINCING);
});
