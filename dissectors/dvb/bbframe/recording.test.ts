import { expect, test } from 'vitest';
import { SAMPLES } from '../../../samples/encoders/dvb.ts';
import { guleFrames, ones } from '../../../samples/wire/dvb.ts';
import { ascii, flipBit, octets, seeded } from '../../../samples/wire/octets.ts';
import { Settings } from '../../../shared/dissection/setting.ts';
import { decodeFile, trickle } from '../../../testing/decode.ts';
import { delivered, numbered, receive } from '../../../testing/dvb.ts';
import { bbframeRecording } from './recording.ts';

const ALL = [1, 2, 3, 4, 5, 6];
/** Of 210 octets each, with one SNDU. */
const FRAMES = guleFrames(
  ALL.map((id) => numbered(id, 200)),
  { payloadSize: 200, isi: 1 },
);

const withThird = (...parts: Uint8Array[]) => receive(undefined, [...FRAMES.slice(0, 2), ...parts, ...FRAMES.slice(3)]);

test('frames of the largest size are found after a long stretch of noise, however the reads are cut', () => {
  const frames = guleFrames([numbered(1, 20_000), numbered(2, 9_000)], { payloadSize: 7264 });
  const { frames: decoded, capture } = decodeFile(trickle(octets(seeded(1).octets(1_200_000), ...frames), () => 5003));
  expect(decoded.map(({ bytes }) => bytes.length)).toEqual([7274, 7274, 7274, 7274]);
  expect([delivered(decoded).flat(), capture.session.line.gapOctets]).toEqual([[1, 2], 1_200_000]);
});

test.each(['b8 64', 'b8 64 f8 07', '64 f8 07', ''])('the prefix "%s" and padding are part of each frame', (prefix) => {
  for (const padding of [octets(), new Uint8Array(174), ones(174)]) {
    const { ids, findings, gaps } = receive(
      undefined,
      FRAMES.map((frame) => octets(prefix, frame, padding)),
    );
    expect([ids.flat(), findings, gaps]).toEqual([ALL, [], []]);
  }
});

test('a flipped bit anywhere in a header costs that frame only', () => {
  for (let bit = 0; bit < 80; bit++) {
    const { ids, findings, gaps } = withThird(flipBit(FRAMES[2], bit));
    expect([ids, findings, gaps]).toEqual([
      [[1], [2], [], [4], [5], [6]],
      ['3 dvb-s2_bb.crc.bad', '4 gule.counter.gap'],
      [],
    ]);
  }
  expect(withThird(flipBit(FRAMES[2], 60)).counts('ISI 1')['Transmission errors']).toBe(1);
});

test('noise between frames is a gap', () => {
  const { ids, gaps, counts } = withThird(seeded(2).octets(333), FRAMES[2]);
  expect([ids.flat(), gaps, counts('')]).toEqual([ALL, [[420, 333]], { 'Losses of synchronization': 1 }]);
});

test('a frame that lost octets does not take the next with it', () => {
  const { ids, findings } = withThird(FRAMES[2].subarray(0, 150));
  expect(ids.flat()).toEqual([1, 2, 4, 5, 6]);
  expect(findings).toContain('3 dvb-s2_bb.dfl_invalid');
});

test('a recording may start and end inside frames', () => {
  const { ids, gaps, findings } = receive(undefined, [octets(...FRAMES).subarray(50, -50)]);
  expect([ids.flat(), gaps, findings]).toEqual([[2, 3, 4, 5, 6], [[0, 160]], ['1 frame.gap', '5 _ws.short']]);
});

test('other octets give no confidence', () => {
  const random = seeded(4);
  const sparse = random.octets(1 << 17).map((octet) => (random.below(4) === 0 ? octet : 0));
  const fills = Array.from({ length: 256 }, (_, octet) => new Uint8Array(2000).fill(octet));
  for (const head of [random.octets(1 << 18), sparse, ascii('plain text. '.repeat(999)), octets('40'), ...fills])
    expect(bbframeRecording.examine(head, new Settings()).confidence).toBeLessThan(30);
});

test.each(SAMPLES)('$file survives damage and truncation', ({ file, build }) => {
  const random = seeded(8);
  const as = file.endsWith('.bin') ? 'bbframes' : file.endsWith('.m2t') ? 'mpeg-ts' : undefined;
  const settings = { 'dvb.decode_damaged': 'true' };
  for (let round = 0; round < 12; round++) {
    const bytes = build();
    for (let hit = 0; hit < 2 * round; hit++) bytes[40 + random.below(bytes.length - 40)] = random.below(256);
    expect(() => decodeFile(bytes.subarray(0, bytes.length - random.below(400)), { as, settings })).not.toThrow();
  }
});

test('padding is not taken for a prefix when the recording starts inside it', () => {
  const { capture } = receive(
    undefined,
    FRAMES.map((frame) => octets(new Uint8Array(174), frame)),
  );
  expect(capture.detection.reading.description).toBe('DVB-S2 BBFrames');
});
