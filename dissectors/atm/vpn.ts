import { fields, hex, type Protocol, protocol, rule, u8, u24, u32 } from '../../shared/dissection/index.ts';
import { snapKey, snapProtocols } from '../llc/snap.ts';
import { AAL5_PAYLOADS, dissectAal5Payload } from './payload.ts';

// After aa aa 03 00 00 5e 00 08: pad:8 oui:24 index:32, then an LLC-encapsulated or VC-multiplexed PDU

const SPEC = 'RFC 2684 §8.1';

const F = fields('vpn', {
  pad: u8('Pad', { base: 'hex' }),
  oui: u24('VPN-related OUI', { base: 'hex' }),
  index: u32('VPN Index'),
});
const NONZERO_PAD = rule('vpn.pad.nonzero', 'warning', 'The pad is not zero', SPEC);

export const vpn: Protocol = protocol({
  name: 'vpn',
  title: 'ATM VPN Encapsulation',
  column: 'VPN',
  spec: SPEC,
  leadsTo: AAL5_PAYLOADS,
  on: [snapProtocols.at(snapKey(0x00005e, 0x0008))],
  conversation: { circuit: [F.oui, F.index] },
  dissect(c) {
    if (c.read(F.pad) !== 0) c.flag(NONZERO_PAD);
    const oui = c.read(F.oui);
    const index = c.read(F.index);
    c.tree?.describe(`OUI: ${hex(oui, 6)}, Index: ${index}`);
    dissectAal5Payload(c);
  },
});
