import { expect, test } from 'vitest';
import { BUILT_IN } from '../../dissectors/index.ts';
import { octets, seeded } from '../../samples/wire/octets.ts';
import { createSession } from '../decoding/options.ts';
import { bitRange } from './display.ts';
import { dissectFrame } from './frame-layer.ts';
import { Bits, fields, protocol, readVarint, TOO_LONG, u32, u64, varints } from './index.ts';
import { Packet } from './packet.ts';
import { selectionFor } from './selection.ts';

const F = fields('reading', { bits: u32('Bits'), number: u64('Number') });
const reading = protocol({ name: 'reading', title: 'Reading' });
const registry = BUILT_IN.extend({ protocols: [reading] });

function read(bytes, dissect) {
  const packet = new Packet(createSession(registry, {}), selectionFor(registry, { fields: Object.values(F) }));
  Object.assign(packet.frame, { bytes, length: bytes.length, link: { route: { protocol: reading, dissect } } });
  dissectFrame(packet);
  return packet;
}

test('bits of every width are read at every place, and know where they stand', () => {
  const bytes = seeded(5).octets(6);
  const digits = [...bytes].map((octet) => octet.toString(2).padStart(8, '0')).join('');
  for (let first = 0; first < 9; first++) {
    for (let width = 1; width <= 32; width++) {
      let after = -1;
      const [item] = read(bytes, (c) => {
        const bits = new Bits(c);
        bits.skip(first);
        bits.read(F.bits, width);
        bits.align();
        after = c.pos;
      }).items;
      expect([item.value, after]).toEqual([
        Number.parseInt(digits.substr(first, width), 2),
        Math.ceil((first + width) / 8),
      ]);
      const [bitOffset, bitLength] = bitRange(item);
      if (item.length <= 4) expect([8 * item.offset + bitOffset, bitLength]).toEqual([first, width]);
    }
  }
});

test('bits past the end are named in a finding', () => {
  const { items, findings } = read(octets('ff'), (c) => new Bits(c).read(F.bits, 9));
  expect([items, findings[0].message]).toEqual([[], expect.stringContaining('Bits at offset 0: 2 octets needed')]);
});

// RFC 6256 appendix A; MQTT 3.1.1 table 2.4; RFC 9000 appendix A.1.
test.each([
  ['sdnv', '953c', 0xabcn],
  ['sdnv', '818434', 0x4234n],
  ['sdnv', '81ffffffffffffffff7f', 2n ** 64n - 1n],
  ['leb128', '8001', 128n],
  ['leb128', 'ffffff7f', 268_435_455n],
  ['leb128', 'ffffffffffffffffff01', 2n ** 64n - 1n],
  ['quic', 'c2197c5eff14e88c', 151_288_809_941_952_652n],
  ['quic', '9d7f3e7d', 494_878_333n],
  ['quic', '4025', 37n],
  ['quic', '25', 37n],
])('%s %s', (name, hex, value) => {
  let rounded = 0;
  const dissect = (c) => {
    rounded = readVarint(c, varints[name], F.number);
  };
  const [item] = read(octets(hex, '00'), dissect).items;
  expect([item.value, item.length]).toEqual([value, hex.length / 2]);
  expect(rounded / Number(value)).toBeCloseTo(1, 14);
  const cut = read(octets(hex.slice(0, -2)), dissect);
  expect([cut.items.length, cut.findings.length]).toEqual([0, 1]);
});

test('an integer of 65 bits is too long', () => {
  expect(varints.sdnv.end(octets('82808080808080808000'), 0, 10)).toBe(TOO_LONG);
  expect(varints.leb128.end(octets('80808080808080808002'), 0, 10)).toBe(TOO_LONG);
});
