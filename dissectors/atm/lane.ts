import { fields, type Protocol, protocol, u16 } from '../../shared/dissection/index.ts';
import { ethernet } from '../ethernet/ethernet.ts';

// client_id:16, then an Ethernet frame without its FCS. An ID of ff00 marks a control frame.

const CONTROL_MARKER = 0xff00;

const F = fields('lane', { client: u16('LE Client', { base: 'hex', names: { [CONTROL_MARKER]: 'Control frame' } }) });

export const lane: Protocol = protocol({
  name: 'lane',
  title: 'ATM LAN Emulation',
  column: 'ATM LANE',
  spec: 'RFC 2684 Appendix D',
  leadsTo: ['eth'],
  dissect(c) {
    if (c.read(F.client) === CONTROL_MARKER) c.undecoded('LE control frame');
    else c.call(ethernet);
  },
});
