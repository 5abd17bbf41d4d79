import { describe, expect, test } from 'vitest';
import { aal5Pdu, IDLE_CELL, interleave, scrambledLine, segment } from '../../samples/wire/atm.ts';
import { udpDatagram } from '../../samples/wire/internet.ts';
import { llcSnap } from '../../samples/wire/lan.ts';
import { ascii, concat, flipBit, octets, seeded, toHex } from '../../samples/wire/octets.ts';
import { X43Scrambler } from '../../samples/wire/scrambler.ts';
import { Settings } from '../../shared/dissection/setting.ts';
import { decodeFile, trickle } from '../../testing/decode.ts';
import { atmCells } from './format.ts';

const random = seeded(432);
const PAYLOADS = Array.from({ length: 12 }, () => random.octets(100));
const cellsOf = (i: number, vpi = 1) =>
  segment({ vpi, vci: 40 + (i % 2) }, aal5Pdu(llcSnap(0x0800, udpDatagram(PAYLOADS[i]))));
/** Each PDU takes three cells, and an idle cell follows it. */
const CELLS = PAYLOADS.flatMap((_, i) => [...cellsOf(i), IDLE_CELL]);
const ALL = PAYLOADS.map(toHex);
const examine = (bytes: Uint8Array) => atmCells.examine(bytes, new Settings());

function read(input: Parameters<typeof decodeFile>[0], options = {}) {
  const { frames, capture } = decodeFile(input, options);
  const { gaps, counters } = capture.session.line;
  return {
    frames,
    intact: frames.filter((frame) => frame.get('udp.checksum.status') === '1').map((frame) => frame.get('udp.payload')),
    gaps: gaps.map(({ offset, length }) => [offset, length]),
    counts: Object.fromEntries(counters.get('') ?? []),
  };
}

describe.each([
  ['unscrambled', concat(CELLS)],
  ['x^43+1 scrambler', scrambledLine(CELLS)],
])('%s', (scrambler, line) => {
  test('is recognised and read, with no rows for idle cells', () => {
    expect(examine(line).description).toBe(`ATM cells, UNI, ${scrambler}`);
    const { frames, intact, gaps, counts } = read(line);
    expect([frames.length, intact, gaps, counts['Idle cells']]).toEqual([36, ALL, [], 12]);
    expect(frames.flatMap(({ findings }) => findings)).toEqual([]);
  });

  test('starts and ends within a cell', () => {
    const { intact, gaps } = read(line.subarray(3 * 53 + 10, line.length - 3));
    expect(intact).toEqual(ALL.slice(1));
    expect(gaps).toEqual([
      [0, 43],
      [44 * 53 - 10, 50],
    ]);
  });

  test.each([
    ['lost', octets(line.subarray(0, 19 * 53 + 10), line.subarray(19 * 53 + 17)), []],
    ['gained', octets(line.subarray(0, 19 * 53 + 10), '010203', line.subarray(19 * 53 + 10)), [[20 * 53, 3]]],
  ])('octets %s in an idle cell cost no PDU', (_, slipped, expectedGaps) => {
    const { frames, intact, gaps, counts } = read(slipped);
    expect([intact, gaps, counts['Losses of cell delineation']]).toEqual([ALL, expectedGaps, 1]);
    expect(frames[15].findings).toContain('atm.loss_of_delineation');
  });

  test('damaged headers do not end delineation', () => {
    const damaged = [4 * 424 + 9, 5 * 424 + 39, 11 * 424 + 3, 11 * 424 + 4].reduce(flipBit, line);
    const { intact, gaps, counts } = read(damaged);
    expect([intact, gaps]).toEqual([ALL, []]);
    expect(counts).toMatchObject({ 'Corrected headers': 2, 'Uncorrectable headers': 1 });
  });

  test('a payload error is traced to its bit', () => {
    const { frames } = read(flipBit(line, 424 + 40 + 100));
    expect(frames[2].get('atm.aal5t_crc.error_bit')).toBe(String(384 + 100));
  });

  test('gives the same through noise however the reads are cut', () => {
    const noisy = octets(seeded(1).octets(70_000), line, seeded(2).octets(999), line);
    const cuts = seeded(3);
    const [whole, cut] = [read(noisy), read(trickle(noisy, () => 1 + cuts.below(600)))];
    expect(whole.gaps).toEqual([
      [0, 70_000],
      [70_000 + line.length, 999],
    ]);
    expect([cut.gaps, cut.intact]).toEqual([whole.gaps, whole.intact]);
    expect(whole.intact.length).toBeGreaterThanOrEqual(22);
  });
});

test('a scrambler that starts at zero', () => {
  expect(read(scrambledLine(CELLS, new X43Scrambler(0))).intact).toEqual(ALL);
});

test('an NNI is told by its VPIs', () => {
  const { frames, intact } = read(concat(interleave([cellsOf(0, 0x101), cellsOf(2, 0x201)])));
  expect([intact, frames[1].get('atm.vpi')]).toEqual([[ALL[0], ALL[2]], '513']);
});

test('settings override what the content says', () => {
  const { intact } = read(scrambledLine(CELLS), { as: 'atm-cells', settings: { 'atm.scrambler': 'none' } });
  expect(intact).toEqual([]);
});

test('a recording of one cell', () => {
  expect(read(CELLS[0], { as: 'atm-cells' }).frames.map((frame) => frame.get('atm.vci'))).toEqual(['40']);
});

test('other data is not taken for cells', () => {
  const rows = Array.from({ length: 500 }, (_, i) => octets('00100232 43', ascii(String(i).padEnd(48))));
  const constants = Array.from({ length: 256 }, (_, octet) => new Uint8Array(2000).fill(octet));
  for (const bytes of [seeded(5).octets(1 << 18), concat(rows), octets('00'), ...constants])
    expect(examine(bytes).confidence).toBeLessThan(25);
});
