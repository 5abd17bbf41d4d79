import { expect, test } from 'vitest';
import { BUILT_IN } from '../../dissectors/index.ts';
import { pcap } from '../../samples/wire/containers.ts';
import { octets } from '../../samples/wire/octets.ts';
import { registry } from '../../testing/decode.ts';
import { checkPlans } from '../../testing/invariants.ts';
import { Capture } from '../decoding/capture.ts';
import { compileFilter } from '../filter/filter.ts';
import { memorySource } from '../input/byte-source.ts';

const ip = (protocol, length) => `4500 ${length} 0001 0000 40${protocol} 0000 c0000201 c0000202`;
const DATAGRAM = `${ip('11', '001d')} 0035 0009 0009 0000 00`;
const segment = (length, payload) => `${ip('06', length)} 9c40 0050 00000001 00000001 5018 ffff 0000 0000 ${payload}`;
const REQUEST = segment('003a', Buffer.from('GET / HTTP/1.1\r\n\r\n').toString('hex'));

function run(hex, filterText, decodeAs = []) {
  const capture = new Capture(memorySource(octets(hex)), registry, { as: 'ip', decodeAs });
  const filter = compileFilter(filterText, registry);
  const packet = capture.packet(filter);
  capture.advance(packet);
  return [
    packet.protocols
      .slice(1)
      .map(({ name }) => name)
      .join(':'),
    filter.matches(packet),
  ];
}

test.each([
  ['frame.len > 0', '', true],
  ['udp.port == 53 && ip.addr == 192.0.2.0/24', 'ip', false],
  ['tcp && ip.ttl == 64', 'ip:tcp', true],
  ['!http', 'ip:tcp:http', false],
  ['tcp.port == 80', 'ip:tcp', true],
  ['http.request.method == "GET"', 'ip:tcp:http', true],
  ['frame.protocols contains "http"', 'ip:tcp:http', true],
])('%s runs only the layers "%s"', (filter, layers, matches) => {
  const [ran, matched] = run(REQUEST, filter);
  expect([ran.replace(/:data$/, ''), matched]).toEqual([layers, matches]);
});

test('a tunnel that the user names makes its carrier needed', () => {
  expect(run(segment('0045', DATAGRAM), 'udp.port == 53')[1]).toBe(false);
  expect(run(segment('0045', DATAGRAM), 'udp.port == 53', ['tcp.port==80,ip'])[1]).toBe(true);
});

test('a quoted packet stays reachable', () => {
  expect(run(`${ip('01', '0039')} 0303 0000 00000000 ${DATAGRAM}`, 'udp.port == 53')[1]).toBe(true);
});

test('a connection that is refused and tried again is the same in a plan', () => {
  const header = (ports, numbers, flags) => `${ports} ${numbers} 50${flags} ffff 0000 0000`;
  const syn = octets(`${ip('06', '0028')} ${header('9c40 0050', '00000064 00000000', '02')}`);
  const reset = octets(
    `4500 0028 0001 0000 4006 0000 c0000202 c0000201 ${header('0050 9c40', '00000000 00000065', '14')}`,
  );
  const file = pcap(101, [syn, reset, syn, reset]);
  expect(checkPlans((indexed) => new Capture(memorySource(file), registry, { indexed }))).toBeGreaterThan(10);
});

test('every built-in protocol says where it leads, but for the one that can name any other', () => {
  const silent = BUILT_IN.protocols.filter(({ dissect, leadsTo }) => dissect && !leadsTo).map(({ name }) => name);
  expect(silent).toEqual(['data', 'exported_pdu']);
});
