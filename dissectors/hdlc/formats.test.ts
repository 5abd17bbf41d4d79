import { describe, expect, test } from 'vitest';
import { flags, hdlcLine, scrambledLine, stuffed, withFcs } from '../../samples/wire/hdlc.ts';
import { udpDatagram } from '../../samples/wire/internet.ts';
import { ascii, concat, octets, seeded } from '../../samples/wire/octets.ts';
import { FCS16, FCS32 } from '../../shared/checksum/crcs.ts';
import { Settings } from '../../shared/dissection/setting.ts';
import { decodeFile } from '../../testing/decode.ts';
import { HDLC_FORMATS } from './formats.ts';

const random = seeded(11);
const DATAGRAMS = Array.from({ length: 6 }, () => udpDatagram(random.octets(60)));
const confidence = (head: Uint8Array): number =>
  Math.max(...HDLC_FORMATS.map((format) => format.examine(head, new Settings()).confidence));

function detected(bytes: Uint8Array, as?: string, settings: Record<string, string> = {}) {
  const { frames, capture } = decodeFile(bytes, { as, settings });
  return { frames, format: capture.detection.format, description: capture.detection.reading.description };
}

describe.each([
  ['MAPOS 16', '0205 0021', /^mapos:ip/],
  ['MAPOS version 1', '2303 0021', /^mapos:ip/],
  ['PPP', 'ff03 0021', /^ppp:ip/],
  ['PPP', '21', /^ppp:ip/],
  ['Cisco HDLC', '0f00 0800', /^chdlc:ip/],
  ['Frame Relay', '0c21 03cc', /fr:ip/],
  ['Frame Relay', '0c21 0800', /fr:ip/],
])('%s, header %s', (title, header, protocols) => {
  test.each([
    ['not scrambled, FCS-16', FCS16, false],
    ['not scrambled, FCS-32', FCS32, false],
    ['x^43+1 scrambler, FCS-16', FCS16, true],
    ['x^43+1 scrambler, FCS-32', FCS32, true],
  ])('%s', (coding, fcs, scrambled) => {
    const line = octets(random.octets(20), hdlcLine(DATAGRAMS.map((datagram) => withFcs(fcs, header, datagram))));
    const { frames, description } = detected(scrambled ? scrambledLine(line, random.octets(6)) : line);
    expect(description).toBe(`${title} in HDLC-like framing, ${coding}`);
    expect(frames.filter((frame) => protocols.test(frame.protocols)).length).toBe(6);
    expect(frames.flatMap(({ findings }) => findings)).toEqual(['frame.gap']);
  });

  test('one frame between flags is enough', () => {
    expect(detected(hdlcLine([withFcs(FCS16, header, DATAGRAMS[0])])).frames[0].protocols).toMatch(protocols);
  });
});

test('a pasted frame is known though its FCS is bad', () => {
  const [frame] = detected(ascii('7e 0001 fe03 00000001 00000000 9de5 7e')).frames;
  expect(frame.findings).toEqual(['mapos.fcs.bad']);
});

test.each(['0205 0021', '2303 0021', 'ff03 0021', '0f00 0800', '0c21 03cc'])('so is a datagram after %s', (header) => {
  const [frame] = detected(hdlcLine([octets(header, DATAGRAMS[0], '12345678')])).frames;
  expect([frame.get('udp.length'), frame.messages.join()]).toEqual(['68', expect.stringMatching(/stored 0x78563412/)]);
});

const PPP_FRAMES = DATAGRAMS.map((datagram) => octets('ff03 0021', datagram));
const PPP_LINE = hdlcLine(PPP_FRAMES.map((frame) => withFcs(FCS32, frame)));

test('the narrowest format takes the line', () => {
  const lines = [octets('7e 0001 fe03 00000001 00000000 9de4 7e'), scrambledLine(PPP_LINE), PPP_LINE];
  expect(lines.map((line) => detected(line).format)).toEqual(['mapos', 'pos', 'hdlc']);
});

test.each([
  ['all ones', 'ffffffffffff', 0],
  ['zeros', '000000000000', 0],
  ['any state, before idle flags', '123456789abc', 5],
])('a scrambler that starts from %s loses no frame', (_, before, idle) => {
  const { frames } = detected(scrambledLine(octets(flags(idle), PPP_LINE), before));
  expect(frames.map(({ findings }) => findings.length)).toEqual([0, 0, 0, 0, 0, 0]);
});

test('the lengths of datagrams tell the width where no FCS holds', () => {
  const swapped = PPP_FRAMES.map((frame) => octets(frame, FCS32.trailer(frame).reverse()));
  expect(detected(hdlcLine(swapped)).frames[0].get('ppp.fcs.diagnosis')).toMatch(/octets in the opposite order/);
  expect(detected(hdlcLine(PPP_FRAMES)).description).toMatch(/no FCS$/);
});

test('frames of no known kind still have their FCS checked', () => {
  const { frames } = detected(hdlcLine(DATAGRAMS.map((datagram) => withFcs(FCS16, '03 10', datagram))));
  expect(frames.map((frame) => `${frame.get('hdlc.control')} ${frame.get('hdlc.fcs.status')}`)).toEqual(
    Array(6).fill('0x10 1'),
  );
});

test('a line that repeats one frame, and one that opens with a long idle', () => {
  const frame = stuffed(withFcs(FCS16, '0205 0021', DATAGRAMS[0]));
  expect(detected(concat(Array(50).fill(octets(frame, '7e'))).subarray(9, -9)).frames.length).toBe(48);
  expect(detected(scrambledLine(octets(flags(300_000), PPP_LINE))).frames.length).toBe(6);
});

test.each([
  ['mapos', {}, 'MAPOS version 1 in HDLC-like framing, not scrambled, FCS-32'],
  ['mapos', { 'mapos.version': '16' }, 'MAPOS 16 in HDLC-like framing, not scrambled, FCS-32'],
  ['pos', {}, 'PPP in HDLC-like framing, not scrambled, FCS-32'],
  ['hdlc', { 'hdlc.payload': 'fr' }, 'Frame Relay in HDLC-like framing, not scrambled, FCS-32'],
  ['hdlc', { 'hdlc.fcs': '16' }, 'PPP in HDLC-like framing, not scrambled, FCS-16'],
  ['pos', { 'hdlc.scrambler': 'x43' }, 'PPP in HDLC-like framing, x^43+1 scrambler, FCS-32'],
])('--as %s with %j', (as, settings, description) => {
  expect(detected(PPP_LINE, as, settings).description).toBe(description);
});

test('what is not HDLC stays far from being detected', () => {
  const heads = [
    ...Array.from({ length: 40 }, (_, i) => random.octets(1 + i * i * 8)),
    random.octets(1 << 22),
    new Uint8Array(5000),
    flags(5000),
    ascii('~~~ A heading ~~~\nSee ~/notes and ~user.\n'.repeat(200)),
  ];
  expect(Math.max(...heads.map(confidence))).toBeLessThan(20);
});
