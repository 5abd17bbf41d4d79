import { describe, expect, test } from 'vitest';
import { bpv6Bundle, bpv7Bundle } from '../../../samples/wire/bundles.ts';
import { ip, OUTBOUND, udp } from '../../../samples/wire/internet.ts';
import { ascii, octets, seeded } from '../../../samples/wire/octets.ts';
import { Settings } from '../../../shared/dissection/setting.ts';
import { MIN_CONFIDENCE } from '../../../shared/input/format.ts';
import { decode, decodeFile, trickle } from '../../../testing/decode.ts';
import { bundleFile } from './bundle-file.ts';

const V7 = bpv7Bundle(ascii('seven'));
const V6 = bpv6Bundle(ascii('six'));

describe('over UDP', () => {
  const datagram = (port, ...parts) => decode('ip', ip(OUTBOUND, 17, udp(OUTBOUND, 50000, port, octets(...parts))));

  test('tells the versions apart on port 4556, and knows them on any other', () => {
    expect([4556, 40001].flatMap((port) => [V7, V6].map((bundle) => datagram(port, bundle).protocols))).toEqual([
      'ip:udp:udpcl:bpv7',
      'ip:udp:udpcl:bundle',
      'ip:udp:bpv7',
      'ip:udp:bundle',
    ]);
  });

  test('knows a keepalive', () => {
    expect(datagram(4556, '00000000')).toMatchObject({ info: 'Keepalive', findings: [] });
  });

  test('flags anything but one bundle, and decodes a second', () => {
    expect(datagram(4556, '4500').findings).toEqual(['udpcl.not_a_bundle']);
    expect(datagram(4556, V7, V6)).toMatchObject({
      protocols: 'ip:udp:udpcl:bpv7:bundle',
      findings: ['udpcl.extra_data'],
    });
  });
});

describe('as a bare file', () => {
  const confidence = (bytes) => bundleFile.examine(bytes, new Settings()).confidence;
  const lengths = ({ frames }) => frames.map(({ bytes }) => bytes.length);

  test.each([
    ['bpv7', V7],
    ['bundle', V6],
  ])('recognises a single %s', (name, bytes) => {
    expect(decodeFile(bytes).frames).toMatchObject([{ protocols: name, findings: [] }]);
  });

  test('does not take other content for bundles', () => {
    const random = seeded(3);
    const others = [random.octets(1 << 18), new Uint8Array(4096), new Uint8Array(4096).fill(6), octets('9f'), octets()];
    for (const bytes of [...others, octets(random.octets(40), V7, random.octets(40))])
      expect(confidence(bytes)).toBeLessThan(MIN_CONFIDENCE / 2);
  });

  test('reports noise as gaps, and goes on after a damaged bundle, however the reads are cut', () => {
    const broken = V7.slice();
    broken[broken.length - 17] = 0x1c;
    const large = bpv7Bundle(new Uint8Array(70_000));
    const file = octets('0102', V7, V6, 'aabbcc', broken, large, V6.subarray(0, -2));
    for (const input of [file, trickle(file, () => 61)]) {
      const decoded = decodeFile(input);
      expect(lengths(decoded)).toEqual([V7.length, V6.length, V7.length, large.length, V6.length - 2]);
      expect(decoded.frames.map(({ findings }) => findings.at(-1))).toEqual([
        'frame.gap',
        undefined,
        'bpv7.cbor.ill_formed',
        undefined,
        '_ws.malformed.expert',
      ]);
      expect(decoded.capture.session.line.gaps).toMatchObject([
        { offset: 0, length: 2 },
        { offset: 2 + V7.length + V6.length, length: 3 },
      ]);
    }
  });

  test('accounts for every octet of a corrupted file', () => {
    const random = seeded(4);
    for (let round = 0; round < 100; round++) {
      const file = octets(V7, V6, V7, V6).map((octet) => (random.below(50) ? octet : random.below(256)));
      const decoded = decodeFile(file, { as: 'bundles' });
      expect(lengths(decoded).reduce((sum, length) => sum + length, decoded.capture.session.line.gapOctets)).toBe(
        file.length,
      );
    }
  });
});
