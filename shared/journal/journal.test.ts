import { expect, test } from 'vitest';
import { PackedJournal } from './journal.ts';
import { Late } from './late.ts';
import { Ledger } from './ledger.ts';
import { shapes } from './shapes.ts';

const { whole, number, big, truth, text, octets, optional, list, oneOf, record } = shapes;

test('the journal gives back any whole number', () => {
  const journal = new PackedJournal();
  const values = Array.from(
    { length: 40_000 },
    (_, i) => [0, 127, 128, 2 ** 31, 2 ** 32 + i, Number.MAX_SAFE_INTEGER][i % 6],
  );
  journal.begin(1);
  for (const value of values) journal.write(whole, value);
  journal.seek(1, journal.commit());
  expect(values.map(() => journal.read(whole))).toEqual(values);
});

test("a layer's record can be passed over, or read past its end, without harm to the next", () => {
  const journal = new PackedJournal();
  const frames = [0, 1, 127, 128, 300, 70_000, 5].map((count) => {
    journal.begin(1);
    const outer = journal.enter();
    const inner = journal.enter();
    for (let i = 0; i < count; i++) journal.write(whole, 9);
    journal.write(whole, 0);
    journal.leave(inner);
    journal.write(whole, count);
    journal.leave(outer);
    journal.write(whole, 7);
    return { count, place: journal.commit() };
  });
  for (const { count, place } of frames.reverse()) {
    for (const reads of [0, count + 3]) {
      journal.seek(1, place);
      const outer = journal.enter();
      const inner = journal.enter();
      const read = Array.from({ length: reads }, () => journal.read(whole));
      expect(read).toEqual(Array.from({ length: reads }, (_, i) => (i < count ? 9 : 0)));
      journal.leave(inner);
      expect(journal.read(whole)).toBe(count);
      journal.leave(outer);
      expect(journal.read(whole)).toBe(7);
    }
  }
});

test.each([
  [
    'numbers',
    list(number),
    [0, -1, 1, -(2 ** 50), 2 ** 50 - 1, 2 ** 53, 2 ** 64, 0.1, -1e300, Number.NEGATIVE_INFINITY],
  ],
  ['big numbers', list(big), [0n, 2n ** 32n, 2n ** 64n - 1n, 2n ** 64n]],
  ['text', list(text), ['', 'a → 𝄞\0', '\ud800']],
  ['octets that end in zeros', octets, Uint8Array.of(255, 128, 0, 0)],
  ['what may be absent', list(optional(whole)), [0, undefined, 3, undefined]],
  [
    'records',
    list(record({ kind: oneOf(['a', 'b']), set: truth })),
    [
      { kind: 'b', set: true },
      { kind: 'a', set: false },
    ],
  ],
])('%s come back as they were', (_, shape, value) => {
  const ledger = new Ledger();
  expect(ledger.get(shape, ledger.put(shape, value))).toEqual(value);
});

test('a late value reads as the last that it came to, also in a copy of the octets', () => {
  const shape = Late.shape(text);
  const journal = new PackedJournal();
  const [never, twice, follower] = [new Late(), new Late(), new Late()];
  const firstSeen = twice.known;
  journal.begin(1);
  for (const late of [never, twice, follower, undefined]) journal.write(shape, late?.known);
  const place = journal.commit();
  journal.begin(2);
  journal.write(whole, 7);
  twice.set('first');
  follower.follow(twice);
  twice.set('second');
  journal.write(whole, 8);
  const next = journal.commit();

  const copy = new PackedJournal(new Ledger(structuredClone(journal.ledger.contents)));
  copy.seek(1, place);
  expect([1, 2, 3, 4].map(() => copy.read(shape))).toEqual([{}, { value: 'second' }, { value: 'second' }, undefined]);
  copy.seek(2, next);
  expect([copy.read(whole), copy.read(whole)]).toEqual([7, 8]);
  expect(firstSeen.value).toBeUndefined();
});
