import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadCatalog, samplePath } from '../../samples/catalog.ts';
import { pcap } from '../../samples/wire/containers.ts';
import { udpDatagram } from '../../samples/wire/internet.ts';
import { ascii } from '../../samples/wire/octets.ts';
import { decodeFile, openCapture, registry } from '../../testing/decode.ts';
import { checkCapture } from '../../testing/invariants.ts';
import { Sieve } from '../engine/sieve.ts';
import { FilterError } from './error.ts';
import { fieldFilter } from './field-filter.ts';
import { compileFilter } from './filter.ts';
import answers from './tshark-answers.json';

const sample = (file) => new Uint8Array(readFileSync(samplePath(file)));
const ipStack = sample('ip-stack.pcap');

/** The frames that a filter selects; the single pass and the index must agree on them. */
function selected(text, bytes = ipStack) {
  const filter = compileFilter(text, registry);
  const capture = openCapture(bytes);
  const packet = capture.packet(filter);
  const frames = [];
  while (!capture.finished)
    if (capture.advance(packet) === 'frame' && filter.matches(packet)) frames.push(packet.frame.number);
  const sieve = new Sieve(capture, filter);
  expect(
    Array.from({ length: capture.frameCount }, (_, i) => i + 1).filter((frame) => sieve.passes(frame, false)),
  ).toEqual(frames);
  return frames.join(' ');
}

function errorOf(text) {
  try {
    compileFilter(text, registry);
  } catch (error) {
    if (error instanceof FilterError)
      return { message: error.message, at: text.slice(error.span.start, error.span.end) };
    throw error;
  }
  return undefined;
}

describe.each(Object.entries(answers.samples))(`as tshark ${answers.tshark} on %s`, (file, table) => {
  test.each(Object.entries(table))('%s', (filter, frames) => {
    expect(selected(filter, sample(file))).toBe(frames);
  });
});

// tshark 4.0 refuses the left ones, which come from other versions of Wireshark; it answered the right ones.
test.each([
  ['tcp.port in {80 7777}', 'tcp.port in {80, 7777}'],
  ['40 < ip.len < 60', 'ip.len > 40 && ip.len < 60'],
  ['64 == ip.ttl', 'ip.ttl == 64'],
  ['ip.ttl#-1 == 1', 'ip.ttl#[-1] == 1'],
  ['arp xor icmp', 'arp || icmp'],
  ['frame.protocols contains gre', 'frame.protocols contains "gre"'],
  ['arp OR icmp', 'arp || icmp'],
])('%s means %s', (filter, same) => {
  expect(selected(filter)).toBe(answers.samples['ip-stack.pcap'][same]);
});

test('xor holds for exactly one side, and binds between and and or', () => {
  expect(selected('frame.number <= 3 xor frame.number in {3..4}')).toBe('1 2 4');
  expect(selected('frame.number == 1 or frame.number == 1 xor frame.number == 1')).toBe('1');
  expect(selected('frame.number == 2 ^^ frame.number == 2 and frame.number == 3')).toBe('2');
});

test("a protocol's slice reaches into its payload", () => {
  expect(selected('udp[8:3] == "two"')).toBe('21 22');
});

test('64-bit arithmetic is exact', () => {
  expect(selected('frame.number + 9007199254740992 == 9007199254740993')).toBe('1');
});

test.each([
  ['ip.adr == 1.2.3.4', 'ip.adr', /not a field.*Did you mean "ip.addr"/],
  ['TCP', 'TCP', /Did you mean "tcp"/],
  ['ip.ttl = 1', '=', /Use == to compare/],
  ['ip.ttl == 300', '300', /holds 0 to 255/],
  ['ip.src == 1.2.3', '1.2.3', /not an IPv4 address/],
  ['ip.src == 1.2.3.4/33', '1.2.3.4/33', /not an IPv4 address/],
  ['ipv6.src == 1::2::3', '1::2::3', /not an IPv6 address/],
  ['ip.ttl contains 1', 'ip.ttl contains 1', /needs text or a byte string/],
  ['ip.ttl[0] == 1', 'ip.ttl', /cannot be sliced/],
  ['ip.src == tcp.port', 'ip.src == tcp.port', /IPv4 address and the right is a whole number/],
  ['frame[2:0]', '[2:0]', /not a range/],
  ['frame matches "("', '"("', /pattern is not valid/],
  ['frame contains "abc', '"abc', /closing " is missing/],
  ['frame contains "\\d"', '\\d', /not an escape/],
  ['(tcp', '', /ends where "\)" should be/],
  ['tcp udp', 'udp', /where an operator/],
  ['tcp.port in {}', '}', /where a field or a value/],
  ['size(ip)', 'size(ip)', /no function "size"/],
  ['frame.time > "yesterday"', '"yesterday"', /not a date and time/],
])('%s is refused at "%s"', (filter, at, message) => {
  expect(errorOf(filter)).toEqual({ at, message: expect.stringMatching(message) });
});

describe('limits', () => {
  test.each([
    ['brackets', `${'('.repeat(5000)}tcp${')'.repeat(5000)}`, /nests deeper/],
    ['negations', `${'!'.repeat(5000)}tcp`, /nests deeper/],
    ['sums', `ip.ttl${' + 1'.repeat(5000)} > 0`, /nests deeper/],
    ['slices', `frame${'[0:]'.repeat(5000)}`, /nests deeper/],
    ['length', 'tcp || '.repeat(10_000), /longer than/],
  ])('too many %s', (_, filter, message) => {
    expect(errorOf(filter)?.message).toMatch(message);
  });

  test('a long flat list is fine', () => {
    expect(
      selected(
        Array.from({ length: 2000 }, (_, i) => `ip.len + 0 == ${1000 + i}`)
          .concat('arp')
          .join(' || '),
      ),
    ).toBe('1 2');
  });

  test('a pattern that would backtrack for ever ends', () => {
    const file = pcap(101, [udpDatagram(ascii(`${'a'.repeat(5000)}!`))]);
    expect(selected('udp.payload matches "^(a+)+$"', file)).toBe('');
    expect(selected('udp.payload matches "^(a+)+!"', file)).toBe('1');
  });

  test('any text compiles and runs, or is refused with a place inside it', () => {
    const words =
      'ip.src tcp.port frame eth.src frame.time frame.time_delta ipv6.src frame.protocols icmp.resptime ip.options == != < in { } ( ) [0:2] [-1] # , .. 1 0 -1 1.5 1.2.3.4/8 ::1 aa:bb "a" \'a\' r"\\ contains ~ && ! any + - * / % & len( max( abs( string( count('.split(
        ' ',
      );
    const { capture } = decodeFile(ipStack);
    const texts = fc.oneof(
      {
        weight: 9,
        arbitrary: fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 6 }).map((all) => all.join(' ')),
      },
      fc.string({ unit: 'binary' }),
    );
    const runs = (text) => {
      if (errorOf(text)) return;
      const filter = compileFilter(text, registry);
      for (const frame of [4, 5, 14, 20])
        expect(filter.matches(capture.revisit(frame, capture.packet(filter)))).toBeTypeOf('boolean');
    };
    fc.assert(fc.property(texts, runs), { seed: 3, numRuns: 20_000 });
  });
});

test.each((await loadCatalog()).samples)(
  '"apply as filter" on any field of $file matches its frame',
  ({ file, as }) => {
    const compiled = new Map();
    const failed = [];
    checkCapture(openCapture(sample(file), { as }), (packet) => {
      for (const { field, value } of packet.items) {
        const text = fieldFilter(field, value);
        if (!compiled.has(text)) compiled.set(text, errorOf(text) ? undefined : compileFilter(text, registry));
        if (!compiled.get(text)?.matches(packet)) failed.push(text);
      }
    });
    expect([...new Set(failed)]).toEqual([]);
  },
);
