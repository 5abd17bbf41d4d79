import { expect, test } from 'vitest';
import { octets } from '../../samples/wire/octets.ts';
import { compilePattern, octetCharacters, octetPattern } from './pattern.ts';

function matches(pattern, hex) {
  const compiled = compilePattern(octetPattern(Buffer.from(pattern, 'latin1')), { start: 0, end: 0 });
  return compiled(octetCharacters(octets(hex)));
}

test.each([
  ['\\xe1\\xe2', 'e1e2', 'c1c2'],
  ['\xe1', 'e1', 'c1'],
  ['\\x{e1}', 'e1', 'c1'],
  ['\\341', 'e1', 'c1'],
  ['^[\\xe0-\\xef]$', 'e5', 'c5'],
  ['^[^\\xe1]$', 'c1', 'e1'],
  ['^[\\x7b-\\xc5]$', 'c5', 'e5'],
  ['^[\\x7f-\\xff]$', 'ff', '6b'],
  ['^[[:digit:]\\xe1]+$', '31e1', '31c1'],
  ['\\Q\xe1.\\E', 'e12e', 'c12e'],
  ['(?=\\xe1).', 'e1', 'c1'],
  ['(?=\\s).', '20', 'a0'],
  ['get\\xff', '474554ff', '474554df'],
  ['\\\\xe1', '5c584531', 'e1'],
])('%j matches %s and not %s', (pattern, wanted, other) => {
  expect([matches(pattern, wanted), matches(pattern, other)]).toEqual([true, false]);
});
