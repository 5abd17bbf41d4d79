import { fields, octets, type Protocol, protocol, rule } from '../../../shared/dissection/index.ts';
import { udpPorts } from '../../tables.ts';
import { type CarrierRules, carryBundle } from './any-version.ts';

// A datagram holds one bundle, or four zero octets as a keepalive.

const SPEC = 'RFC 7122 §3.2.2';
const KEEPALIVE_SIZE = 4;

const F = fields('udpcl', { keepalive: octets('Keepalive', { size: KEEPALIVE_SIZE, spec: 'RFC 7122 §3.4' }) });
const RULES: CarrierRules = {
  notABundle: rule('udpcl.not_a_bundle', 'warning', 'The datagram holds no bundle', SPEC, { group: 'undecoded' }),
  surplus: rule('udpcl.extra_data', 'warning', 'The datagram holds more than one bundle', SPEC),
};

export const udpcl: Protocol = protocol({
  name: 'udpcl',
  title: 'DTN UDP Convergence Layer',
  column: 'UDPCL',
  spec: 'RFC 7122',
  on: [udpPorts.at(4556)],
  leadsTo: ['bpv7', 'bundle'],
  dissect(c) {
    if (c.remaining === KEEPALIVE_SIZE && c.look(0, KEEPALIVE_SIZE) === 0) {
      c.show(F.keepalive);
      c.info?.set('Keepalive');
    } else {
      carryBundle(c, RULES);
    }
  },
});
