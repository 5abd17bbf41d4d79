import { describe, expect, test } from 'vitest';
import { pcap } from '../../samples/wire/containers.ts';
import { octets } from '../../samples/wire/octets.ts';
import { decode, decodeFrames, openCapture, registry } from '../../testing/decode.ts';
import { bitPattern, bitRange, itemLine } from './display.ts';
import { Hints } from './hints.ts';
import { hint } from './slots.ts';

const IP_HEADER = '4500001c 00010000 40110000 c0000201 c0000202';
const field = (name) => registry.field(name);

/** Decodes octets with a throw-away dissector in the place of the first layer's. */
function run(hex, dissect) {
  const capture = openCapture(pcap(147, [octets(hex)]), { as: 'udp' });
  capture.detection.firstLayer.route.dissect = dissect;
  const packet = capture.packet({ tree: true });
  capture.advance(packet);
  return {
    packet,
    messages: packet.findings.map(({ message }) => message),
    names: packet.layers[1].children?.map((item) => item.field.name),
  };
}

describe('a short packet', () => {
  test('keeps what was decoded, and names the layer, the offset and the octets', () => {
    const frame = decode('udp', '0035 1000 00');
    expect([frame.get('udp.srcport'), frame.get('udp.dstport'), frame.get('udp.length')]).toEqual(['53', '4096', '']);
    expect(frame.messages).toEqual(['Malformed packet: UDP, Length at offset 4: 2 octets needed, 1 present']);
    expect(frame.items('_ws.malformed')).toHaveLength(1);
  });

  test('is not malformed if the capture cut it', () => {
    const [frame] = decodeFrames('udp', [{ bytes: octets('0035 1000 00'), wireLength: 8 }]);
    expect(frame.messages).toEqual(['Cut by the capture: UDP, Length at offset 4: 2 octets needed, 1 captured']);
    expect(frame.items('_ws.malformed')).toEqual([]);
  });

  test('stops the cursor: later reads, findings and layers do nothing', () => {
    const { messages, names, packet } = run('01', (c) => {
      expect([c.read(field('udp.length')), c.read(field('ip.ttl')), c.more()]).toEqual([0, 0, false]);
      c.derive(field('udp.stream'), 1);
      c.call(registry.protocol('ip'));
    });
    expect([messages.length, names, packet.protocols.length]).toEqual([1, ['_ws.malformed.expert'], 2]);
  });

  test('a part that runs over its parent is decoded as far as it goes, with one finding', () => {
    const { messages, names } = run('0102', (c) => {
      const part = c.take(10);
      part.read(field('udp.srcport'));
      part.read(field('udp.dstport'));
    });
    expect(names).toEqual(['_ws.malformed.expert', 'udp.srcport']);
    expect(messages).toEqual([expect.stringMatching(/10 octets needed, 2 present/)]);
  });
});

test.each([
  ['reads past the end', (c) => c.read(field('ip.ttl'))],
  ['takes nothing', (c) => c.take(0)],
  ['skips nothing', (c) => c.skip(0)],
  ['seeks back', (c) => c.seek(0)],
  ['only asks for more', (c) => c.more()],
])('a dissector that %s for ever is stopped', (_, step) => {
  const { messages } = run('0102', (c) => {
    for (;;) step(c);
  });
  expect(messages.at(-1)).toMatch(/fault in Deframe.*no progress/);
});

test('an exception costs its own layer only', () => {
  const { messages, names } = run(IP_HEADER, (c) => {
    c.read(field('udp.srcport'));
    c.take(4).call(registry.protocol('tcp'), () => {
      throw new Error('oops');
    });
    c.read(field('udp.dstport'));
  });
  expect([names, messages]).toEqual([
    ['udp.srcport', 'udp.dstport'],
    ['A fault in Deframe stopped this layer: tcp: oops'],
  ]);
});

test('nesting and the number of fields are limited', () => {
  const deep = decode(1, '020000000001 020000000002', '8100 0001'.repeat(100), '0800');
  expect([deep.protocols.split(':').length, deep.messages]).toEqual([
    64,
    [expect.stringMatching(/more than 64 nested layers/)],
  ]);
  const { packet, messages } = run('00'.repeat(260_000), (c) => {
    while (c.more()) c.read(field('ip.ttl'));
  });
  expect(packet.items.length).toBeLessThan(250_100);
  expect(messages).toEqual([expect.stringMatching(/more than 250000 fields/)]);
});

test('a field knows its bits', () => {
  const [item] = decode('ip', '4500001c 00012002 40110000 c0000201 c0000202').items('ip.frag_offset');
  expect([item.offset, item.length, bitRange(item), bitPattern(item), itemLine(item)]).toEqual([
    6,
    2,
    [3, 13],
    '...0 0000 0000 0010',
    'Fragment Offset: 2 (16 bytes)',
  ]);
});

test('only the wanted fields are recorded', () => {
  const capture = openCapture(pcap(228, [octets(IP_HEADER)]));
  const packet = capture.packet({ fields: [field('ip.addr'), field('ip.flags.df')] });
  capture.advance(packet);
  expect(packet.items.map((item) => item.field.name)).toEqual(['ip.flags.df', 'ip.src', 'ip.dst']);
});

test('a hint reaches the layers within the one that told it, and no further', () => {
  const hints = new Hints([0, 0, 1, 2, 1]);
  const slot = hint();
  hints.set(1, slot, 'outer');
  hints.set(2, slot, 'inner');
  expect([3, 4, 1, 0].map((layer) => hints.get(layer, slot))).toEqual(['inner', 'outer', 'outer', undefined]);
});
