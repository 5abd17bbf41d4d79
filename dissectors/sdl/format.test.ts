import { describe, expect, it } from 'vitest';
import { loadCatalog } from '../../samples/catalog.ts';
import { ascii, concat, octets, seeded } from '../../samples/wire/octets.ts';
import { numberedPackets, type SdlScrambler, SdlSender, sdlHeader } from '../../samples/wire/sdl.ts';
import { Settings } from '../../shared/dissection/setting.ts';
import { MIN_CONFIDENCE } from '../../shared/input/format.ts';
import { decodeFile } from '../../testing/decode.ts';
import { sdlFormat } from './format.ts';

const { samples } = await loadCatalog();
const confidence = (head: Uint8Array): number => sdlFormat.examine(head, new Settings()).confidence;

function recording(scrambler: SdlScrambler, crcSize: number): Uint8Array {
  const random = seeded(5);
  const sender = new SdlSender(scrambler, crcSize);
  const send = numberedPackets(sender, () => random.octets(random.below(200)));
  const state = (): Uint8Array => (scrambler === 'set-reset' ? sender.state() : sender.idle());
  return octets(send().subarray(11), send(3), state(), send(8), state(), send());
}

describe.each([
  ['x43', 'x^43+1 scrambler'],
  ['set-reset', 'set-reset scrambler'],
  ['none', 'no scrambler'],
] as const)('scrambler %s', (scrambler, words) => {
  it.each([
    [4, 'CRC-32', '1'],
    [2, 'CRC-16', '1'],
    [0, 'no CRC', '3'],
  ])('is detected with %i CRC octets', (crcSize, crcWords, status) => {
    const { capture, frames } = decodeFile(recording(scrambler, crcSize));
    expect(capture.detection.reading.description).toBe(`PPP over SDL, ${words}, ${crcWords}`);
    const packets = frames.filter((frame) => frame.get('udp.checksum.status') === '1');
    expect(packets.map((frame) => frame.get('sdl.crc.status'))).toEqual(new Array(12).fill(status));
  });
});

it('gives its evidence', () => {
  expect(sdlFormat.examine(recording('set-reset', 4), new Settings()).evidence).toEqual([
    'With CRC-32, a valid header follows 11 packets, against 0 with CRC-16 and 0 with no CRC.',
    'Scrambler state messages in step: 2.',
    'With set-reset scrambler, FF 03 opens 12 of 12 packets, and the CRC-32 holds in 12.',
  ]);
});

it('does as the settings say', () => {
  const settings = { 'sdl.scrambler': 'none', 'sdl.crc': '32' };
  const { capture, frames } = decodeFile(recording('x43', 4), { settings });
  expect(capture.detection.reading.description).toBe('PPP over SDL, no scrambler, CRC-32');
  expect(new Set(frames.map((frame) => frame.get('sdl.crc.status')))).toEqual(new Set(['0']));
  const narrow = decodeFile(recording('x43', 4), { as: 'sdl', settings: { 'sdl.crc': '16' } });
  expect(narrow.capture.detection.reading.evidence).toContain('The setting sdl.crc fixes the CRC.');
  expect(narrow.frames.map((frame) => frame.get('sdl.crc.status'))).not.toContain('1');
});

it('finds the scrambler after more idle fill than it examines', () => {
  const sender = new SdlSender('none');
  const { frames } = decodeFile(octets(sender.idle(70_000), numberedPackets(sender, () => octets('00'))(2)));
  expect(frames.map((frame) => frame.get('sdl.scrambler') + frame.get('sdl.crc.status'))).toEqual(['01', '01']);
});

it('recognises the example by itself, and a line after long noise', () => {
  expect(confidence(octets('B6 A3 B0 E8 FF 03 C0 21 01 01 00 04 D1 F5 21 5E'))).toBeGreaterThan(MIN_CONFIDENCE);
  expect(confidence(octets(seeded(1).octets(200_000), recording('x43', 4)))).toBeGreaterThan(10 * MIN_CONFIDENCE);
});

it.each([
  ['nothing', new Uint8Array(0)],
  ['three octets', octets('B6 AB 31')],
  ['zeros', new Uint8Array(1 << 18)],
  ['ones', new Uint8Array(1 << 18).fill(0xff)],
  ['text', ascii('The quick brown fox jumps over the lazy dog. '.repeat(3000))],
  ['noise', seeded(2).octets(1 << 22)],
  ['a record that repeats a chance header', concat(new Array(500).fill(octets(sdlHeader(180), seeded(3).octets(184))))],
])('does not take %s for SDL', (_, head) => {
  expect(confidence(head)).toBeLessThan(MIN_CONFIDENCE / 2);
});

it('takes no other sample for SDL', () => {
  const others = samples.filter(({ file }) => !file.startsWith('sdl'));
  expect(others.filter(({ build }) => confidence(build()) >= MIN_CONFIDENCE / 2).map(({ file }) => file)).toEqual([]);
});
