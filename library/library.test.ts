import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pcap } from '../samples/wire/containers.ts';
import { CaptureError, dissect, fields, fieldsNamed, openCapture, protocol, register, u8, udpPorts } from './index.ts';

// The examples import the built package by its name, so `npm run build` comes first.
const run = (...words) => execFileSync(process.execPath, words, { encoding: 'utf8' });

test.each([
  [
    'examples/read-capture.mjs',
    'docs/library.md',
    'PPP over SDL, x^43+1 scrambler, CRC-32\nFrame 9: header bit 25 was corrected\nFrame 34: header bit 12 was corrected\n',
  ],
  ['examples/beacon.mjs', 'docs/writing-a-dissector.md', 'udp:beacon:data\nThe version is not 1 (Beacon §2)\n'],
])('%s runs, and %s shows it as it is', (example, page, output) => {
  expect(run(example, 'samples/sdl-damaged.bin')).toBe(output);
  expect(readFileSync(page, 'utf8')).toContain(readFileSync(example, 'utf8'));
});

test('a damaged input yields its intact frames, then throws', () => {
  const numbers = [];
  const readAll = () => {
    for (const frame of openCapture(readFileSync('samples/ip-stack.pcap').subarray(0, 300)).frames())
      numbers.push(frame.number);
  };
  expect(readAll).toThrow(CaptureError);
  expect(numbers).toEqual([1, 2, 3]);
});

test('dissect takes a link type', () => {
  expect(fieldsNamed(dissect(Buffer.from('0c2103cc', 'hex'), 107), 'fr.dlci').map(({ value }) => value)).toEqual([50]);
});

test('register refuses a name in use, and what was not at fault can still be registered', () => {
  const F = fields('mine', { first: u8('First') });
  const mine = protocol({
    name: 'mine',
    title: 'Mine',
    on: [udpPorts.at(7000)],
    dissect: (c) => c.packet.firstPass && c.read(F.first),
  });
  fields('udp', { length: u8('Not the length') });
  expect(() => register(mine)).toThrow('There is already a field named "udp.length"');
  register(mine);
  const frame = dissect(Buffer.from('00351b58000900002a', 'hex'), 'udp');
  expect(['udp.length', 'mine.first'].map((name) => fieldsNamed(frame, name)[0].value)).toEqual([9, 42]);
});

test("the first release's ways to remember still give the first pass's values when a match is decoded again", () => {
  const F = fields('older', { value: u8('Value'), seen: u8('Seen') });
  let count = 0;
  const dissectOlder = (c) => {
    c.read(F.value);
    const { place } = c.rememberObject(() => ({ place: ++count }));
    const values = [
      place,
      c.noted(c.packet.firstPass ? 10 * count : 0),
      c.notedObject({ count }).count,
      c.soFar(count),
    ];
    count += c.packet.firstPass ? 0 : 100;
    for (const value of [...values, c.frame.framing + c.frame.seed]) c.derive(F.seen, value);
  };
  register(protocol({ name: 'older', title: 'Older', dissect: dissectOlder }));
  const file = pcap(
    147,
    [[1], [2], [3]].map((bytes) => Uint8Array.from(bytes)),
  );
  const [frame] = openCapture(file, { as: 'older' }).frames('older.value == 3');
  expect(fieldsNamed(frame, 'older.seen').map(({ value }) => value)).toEqual([3, 30, 3, 3, 0]);
  expect(count).toBe(103);
});
