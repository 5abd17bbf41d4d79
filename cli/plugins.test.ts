import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as wire from '../samples/wire/internet.ts';
import { ascii, be16, octets, toHex } from '../samples/wire/octets.ts';
import { deframe as run, scratchFolder } from '../testing/command.ts';

// The plug-ins lie in a folder that has nothing installed.

const folder = scratchFolder();

function plugin(name, text) {
  writeFileSync(join(folder, name), text);
  return ['--plugin', join(folder, name)];
}

function deframe(...words) {
  const { stdout, stderr, status } = run(words.flat());
  return { lines: stdout.split('\n').slice(0, -1), stderr, status };
}

const printing = (...names) => ['-T', 'fields', ...names.flatMap((name) => ['-e', name])];
const { OUTBOUND, TCP_FLAG } = wire;
const udp = (from, to, payload) => wire.ip(OUTBOUND, 17, wire.udp(OUTBOUND, from, to, octets(payload)));
const tcp = (destinationPort, seq, payload) =>
  wire.ip(
    OUTBOUND,
    6,
    wire.tcp(
      OUTBOUND,
      { sourcePort: 40_000, destinationPort, seq, ack: 1, flags: TCP_FLAG.psh | TCP_FLAG.ack },
      octets(payload),
    ),
  );
const packets = (...all) => ['--as', 'ip', '--hex', all.map((packet) => toHex(packet)).join('\n\n')];

const REPORT = '530102010400eb7562';
const EXAMPLE = ['--plugin', 'examples/sensor-plugin.mjs'];
const simple = (name, on, body = 'c.read(F.first)') =>
  `export default ({ fields, protocol, register, u8, tcpPorts, udpPorts }) => {
    const F = fields('${name}', { first: u8('First') });
    register(protocol({ name: '${name}', title: 'Mine', on: [${on}], dissect(c) { ${body}; } }));
  };`;

test.each(['copy.mjs', 'copy.js', 'copy.plugin'])('the example decodes, filters and checks its CRC as %s', (name) => {
  copyFileSync(EXAMPLE[1], join(folder, name));
  const input = packets(udp(53, 7001, REPORT), udp(40_000, 7001, REPORT.replace('eb', 'ea')), udp(1, 2, REPORT));
  expect(
    deframe('--plugin', join(folder, name), input, '-Y', 'sensor', printing('sensor.reading', 'sensor.crc.status')),
  ).toEqual({
    lines: ['260,235\t1', '260,234\t0'],
    stderr: '',
    status: 0,
  });
});

test('a binding to TCP port 80 wins over the port and the magic of HTTP', () => {
  const input = packets(tcp(80, 1, ascii('GET / HTTP/1.1\r\n\r\n')));
  expect(deframe(input, printing('frame.protocols')).lines).toEqual(['ip:tcp:http']);
  for (const passes of [[], ['-2']]) {
    const mine = plugin('port80.mjs', simple('mine', 'tcpPorts.at(80)'));
    expect(deframe(mine, input, passes, printing('mine.first', 'http')).lines).toEqual(['71\t']);
  }
});

describe('a plug-in that cannot be loaded is named with the cause, and the others go on', () => {
  test.each([
    ['throws', 'export default () => {\n  throw new Error("no luck");\n};', 'no luck (line 2)'],
    ['does not parse', 'export default () => {', 'Syntax error'],
    ['exports nothing', 'export const a = 1;', 'its default export is not a function'],
    ['registers nothing', 'export default () => {};', 'it did not call register'],
    [
      'registers a bare object',
      'export default ({ register }) => register({ name: "a" });',
      'register takes what protocol() returns',
    ],
    [
      'redeclares a field',
      simple('mine', 'udpPorts.at(7001)').replace("fields('mine', { first", "fields('ip', { ttl"),
      'There is already a field named "ip.ttl"',
    ],
    ['redeclares a protocol', simple('udp', 'udpPorts.at(7001)'), 'There is already a protocol named "udp"'],
    [
      'redeclares a setting',
      simple('mine', '')
        .replace('u8, ', 'u8, switchSetting, ')
        .replace('const F', "switchSetting('ip.defragment', '', true); const F"),
      'There is already a setting named "ip.defragment"',
    ],
    ['binds a bare number', simple('mine', '7001'), 'must list bindings'],
  ])('one that %s', (_, text, cause) => {
    const broken = plugin('broken.mjs', text);
    const { lines, stderr, status } = deframe(
      broken,
      EXAMPLE,
      packets(udp(1, 7001, REPORT)),
      printing('ip.ttl', 'sensor.count'),
    );
    expect(stderr).toContain(`The plug-in ${broken[1]} was not loaded: `);
    expect(stderr).toContain(cause);
    expect({ lines, status }).toEqual({ lines: ['64\t2'], status: 0 });
  });

  test('one that is not there', () => {
    const { lines, stderr } = deframe('--plugin', join(folder, 'gone.mjs'), packets(udp(1, 2, '')), printing('ip.ttl'));
    expect(stderr).toMatch(/gone\.mjs was not loaded: .*no such file/i);
    expect(lines).toEqual(['64']);
  });
});

describe('a plug-in that throws at work', () => {
  test('in its dissector costs that layer', () => {
    const mine = plugin(
      'late.mjs',
      simple('mine', 'udpPorts.at(9)', 'if (c.read(F.first) === 1) throw new Error("bad one")'),
    );
    expect(
      deframe(
        mine,
        packets(udp(9, 9, '01'), udp(9, 9, '02')),
        '-o',
        'ip.check_checksum:false',
        printing('mine.first', '_ws.expert.message'),
      ).lines,
    ).toEqual([`1\tA fault in a plug-in stopped this layer: ${mine[1]}, mine: bad one`, '2\t']);
  });

  test('in a content test, a format, a report or a reader costs the others nothing', () => {
    const mine = plugin(
      'everywhere.mjs',
      `const fail = (cause) => () => { throw new Error(cause); };
      export default ({ protocol, register, tcpStream, udpPorts }) => {
        const stream = tcpStream({ ports: [9], recognize: fail('magic'), open: () => ({ tag: 0, measure: () => undefined }), dissect() {} });
        register(
          protocol({ name: 'mine', title: 'Mine', on: [udpPorts.when(fail('test')), ...stream.on], dissect: stream.alone }),
          { name: 'myline', title: 'My line', examine: fail('examine') },
          { name: 'mine', title: 'My report', start: () => ({ wants: {}, add: fail('tally'), result: () => [] }) },
        );
      };`,
    );
    const input = packets(udp(1, 2, '00'), tcp(8081, 1, ascii('GET / HTTP/1.1\r\n\r\n')), tcp(9, 1, '00'));
    const { lines, stderr } = deframe(mine, input, printing('frame.protocols'), '-z', 'mine');
    expect(lines.slice(0, 3)).toEqual(['ip:udp:data', 'ip:tcp:http', 'ip:tcp:mine:data']);
    expect(lines.join()).toContain('failed in the report mine: tally');
    for (const fault of [
      'a content test of mine: test',
      'the stream of mine: magic',
      'the stream of mine: measure answered undefined',
    ])
      expect(stderr).toContain(`The plug-in ${mine[1]} failed in ${fault}`);
    const line = deframe(mine, '-r', 'samples/sdl-damaged.bin', '-c', '1', printing('frame.number'));
    expect(line.lines).toEqual(['1']);
    expect(line.stderr).toContain('failed in the format myline: examine');
  });
});

test('a plug-in has settings, state, reassembly, reports and framers', () => {
  const mine = plugin(
    'whole.mjs',
    `export default ({ fields, integerSetting, protocol, Reassembler, register, state, u8, u32 }) => {
      // A line of frames: 0xa5, last:8, two octets of a message.
      const F = fields('mine', { last: u8('Last'), count: u32('Messages so far'), value: u32('Value') });
      const FIRST = integerSetting('mine.first', 'The first count', 1, 1000);
      const COUNT = state(() => ({ count: 0 }));
      const PIECES = new Reassembler({ prefix: 'mine', noun: 'message', spec: 'Mine §1', maxLength: 100 });
      const mine = protocol({ name: 'mine', title: 'Mine', dissect(c) {
        c.skip(1);
        const last = c.read(F.last) === 1;
        const whole = PIECES.add(c, { key: 0, first: !last, last });
        if (!whole) return;
        whole.c.read(F.value);
        c.derive(F.count, c.remember(() => c.setting(FIRST) + c.state(COUNT).count++));
      } });
      const link = { route: { protocol: mine, dissect: mine.dissect } };
      const open = (line) => ({
        next(frame) {
          const offset = line.earliest;
          if (!line.has(offset + 4)) return false;
          Object.assign(frame, { firstBit: 8 * offset, bitLength: 32, length: 4, bytes: line.range(offset, 4), link });
          line.release(offset + 4);
          return true;
        },
      });
      const examine = (head) => ({ description: 'Mine', evidence: [], confidence: 8 * head.filter((octet, i) => i % 4 === 0 && octet === 0xa5).length, framing: { links: [link], open } });
      const start = () => {
        let sum = 0;
        return { wants: { fields: [F.value] }, add({ items }) { for (const { field, value } of items) if (field === F.value) sum += value; }, result: () => [{ title: 'Sum', columns: ['Sum'], rows: [{ cells: [sum] }] }] };
      };
      register(mine, { name: 'myline', title: 'My line', examine }, { name: 'sum', title: 'Sum', start });
    };`,
  );
  const line = join(folder, 'line.bin');
  writeFileSync(
    line,
    Buffer.from([1, 2, 300].map((value) => `a5000000a501${toHex(octets(be16(value)))}`).join(''), 'hex'),
  );
  for (const passes of [[], ['-2']]) {
    const { lines, stderr } = deframe(
      mine,
      '-r',
      line,
      passes,
      '-o',
      'mine.first:7',
      '-Y',
      'mine.value',
      printing('mine.count', 'mine.value'),
      '-z',
      'sum',
    );
    expect(stderr).toBe('');
    expect(lines.slice(0, 3)).toEqual(['7\t1', '8\t2', '9\t300']);
    expect(lines.slice(3).join(' ')).toMatch(/\b303\b/);
  }
});

test('docs/plugins.md shows the example as it is', () => {
  expect(readFileSync('docs/plugins.md', 'utf8')).toContain(readFileSync(EXAMPLE[1], 'utf8'));
});
