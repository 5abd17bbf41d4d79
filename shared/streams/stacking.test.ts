import { describe, expect, test } from 'vitest';
import { BUILT_IN } from '../../dissectors/index.ts';
import * as api from '../../dissectors/toolkit.ts';
import { pcap } from '../../samples/wire/containers.ts';
import { hdlcLine } from '../../samples/wire/hdlc.ts';
import * as wire from '../../samples/wire/internet.ts';
import { checkCapture, checkPlans, checkRepeats } from '../../testing/invariants.ts';
import { Capture } from '../decoding/capture.ts';
import { valueText } from '../dissection/display.ts';
import { memorySource } from '../input/byte-source.ts';

// PPP in a modem channel in TCP. A record is channel:8 length:8 octets, and each channel is an asynchronous line.

const F = api.fields('mux', { channel: api.u8('Channel'), length: api.u8('Length') });
const channels = new api.Table('mux.channel', 'Channel', { bits: 8 });
const CHANNELS = new api.OrderedCarrier({ name: 'mux', short: 'Mux', table: channels });
const RECORDS = api.tcpStream({
  ports: [7000],
  open: () => ({ tag: 0, measure: (bytes, start, end) => (end - start < 2 ? api.needs(2) : 2 + bytes[start + 1]) }),
  dissect(c, { direction }) {
    const channel = c.read(F.channel);
    c.read(F.length);
    CHANNELS.carry(c, { flow: channel, key: channel, direction });
  },
});
const MODEM = new api.FramedCarrier('modem', api.hdlcFraming('ppp', api.FCS16));
const PIPE = new api.FramedCarrier('pipe', api.hdlcFraming('ppp', api.FCS16));
const HOSE = new api.FramedCarrier('hose', api.hdlcFraming('ppp', api.FCS16));
/** Messages of up to three octets. */
const TRIPLES = api.messageStream({
  open: () => ({ tag: 0, measure: (_, start, end) => Math.min(3, end - start) }),
  dissect: (c, { direction }) => MODEM.carry(c, { flow: 0, direction }),
});
const registry = BUILT_IN.extend({
  protocols: [
    api.protocol({ name: 'mux', title: 'Multiplexer', on: RECORDS.on, leadsTo: ['mux.channel'] }),
    api.protocol({ name: 'modem', title: 'Modem', on: CHANNELS.bind(TRIPLES, [1, 2]) }),
    api.protocol({
      name: 'pipe',
      title: 'Pipe',
      on: [api.udpPorts.at(7000)],
      dissect: (c) => PIPE.carry(c, { flow: 0, last: true }),
    }),
    api.protocol({
      name: 'hose',
      title: 'Hose',
      on: [api.udpPorts.at(7001)],
      dissect: (c) => HOSE.carry(c, { flow: 0 }),
    }),
  ],
});

/** RFC 1662 §4 and its FCS, a bit at a time. `flip` damages the identifier once the FCS is made. */
function withFcs(frame, flip = 0) {
  let fcs = 0xffff;
  for (const octet of frame)
    for (let bit = 0; bit < 8; bit++) fcs = (fcs >> 1) ^ ((fcs ^ (octet >> bit)) & 1 ? 0x8408 : 0);
  frame[5] ^= flip;
  return [...hdlcLine([Uint8Array.of(...frame, ~fcs & 0xff, (~fcs >> 8) & 0xff)])];
}

const echoRequest = (identifier, flip) =>
  withFcs([0xff, 0x03, 0xc0, 0x21, 9, identifier, 0, 8, 0x7e, 0x7d, 0, 0], flip);

const { OUTBOUND, TCP_FLAG } = wire;
const udp = (payload, port = 7000) => wire.ip(OUTBOUND, 17, wire.udp(OUTBOUND, 9, port, Uint8Array.from(payload)));
function tcp(sourcePort, seq, payload) {
  const header = { sourcePort, destinationPort: 7000, seq, ack: 1, flags: TCP_FLAG.psh | TCP_FLAG.ack };
  return wire.ip(OUTBOUND, 6, wire.tcp(OUTBOUND, header, Uint8Array.from(payload)));
}
const pieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.slice(i * size, (i + 1) * size));

function decode(packets, ...names) {
  const file = pcap(101, packets);
  const open = (indexed) => new Capture(memorySource(file), registry, { indexed });
  const found = [];
  const capture = open(true);
  checkCapture(capture, ({ items }) =>
    found.unshift(
      ...items.filter(({ field }) => names.includes(field.name)).map(({ field, value }) => valueText(field, value)),
    ),
  );
  checkRepeats(() => open(false));
  return { found, open, capture };
}

test("a framer runs in a datagram's payload, and each frame's FCS is checked", () => {
  const payload = [...echoRequest(1), ...echoRequest(2, 0x40), ...echoRequest(3), 0xff, 0x03];
  const { found, open } = decode([udp(payload)], 'ppp.identifier', 'ppp.fcs.status', 'lcp.magic_number');
  expect(found).toEqual(['1', '0x7e7d0000', '1', '66', '0x7e7d0000', '0', '3', '0x7e7d0000', '1']);
  expect(decode([udp(payload)], '_ws.expert.message').found.join()).toMatch(/belong to no frame: 2 octets/);
  checkPlans(open);
});

test('a frame may span datagrams, and a message may span such frames', () => {
  // An IPv4 datagram in two fragments, each in a PPP frame that is spread over several UDP datagrams.
  const datagram = wire.udp(OUTBOUND, 1234, 5678, new Uint8Array(24).fill(0x7e));
  const fragment = (from, to, word) => {
    const packet = wire.ip(OUTBOUND, 17, datagram.subarray(from, to));
    packet.set([word >> 8, word & 255], 6);
    return withFcs([0xff, 0x03, 0x00, 0x21, ...packet]);
  };
  const packets = pieces([...fragment(0, 16, 0x2000), ...fragment(16, 32, 2)], 11).map((piece) => udp(piece, 7001));
  const { found, capture } = decode(packets, 'ppp.fcs.status', 'ip.reassembled.data');
  expect(found).toEqual(['1', Buffer.from(datagram).toString('hex'), '1']);
  // The index has recipes, and no copy of the fragment's octets.
  expect(Buffer.concat(capture.session.history.ledger.pages).includes(Buffer.alloc(6, 0x7e))).toBe(false);
});

describe('streams stack', () => {
  // Two channels take turns, in each of two connections whose segments take turns.
  const connection = (port, first, recordSize, segmentSize) => {
    const [one, two] = [first, first + 2].map((id) => pieces([...echoRequest(id), ...echoRequest(id + 1)], recordSize));
    const records = one.flatMap((piece, i) => [1, piece.length, ...piece, 2, two[i].length, ...two[i]]);
    return pieces(records, segmentSize).map((piece, i) => tcp(port, 1 + i * segmentSize, piece));
  };

  test.each([
    [1, 200],
    [5, 3],
    [7, 11],
    [40, 9],
  ])('with records of %i octets in segments of %i', (recordSize, segmentSize) => {
    const [a, b] = [connection(40_000, 10, recordSize, segmentSize), connection(40_001, 20, recordSize, segmentSize)];
    const packets = a.flatMap((segment, i) => [segment, b[i]]);
    const { found, open } = decode(packets, 'ppp.identifier');
    expect(found.map(Number).sort()).toEqual([10, 11, 12, 13, 20, 21, 22, 23]);
    expect(decode(packets, 'ppp.fcs.status').found).toEqual(Array(8).fill('1'));
    if (recordSize === 7) checkPlans(open);
  });
});
