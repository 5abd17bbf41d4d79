import { bit, type Cursor, fields, octets, type Protocol, protocol, u8 } from '../../shared/dissection/index.ts';
import { dissectEthernetWithFcs, ethernet } from '../ethernet/ethernet.ts';
import { dissectFddi, fddi } from '../lan/fddi.ts';
import { dissectTokenBus, tokenBus } from '../lan/token-bus.ts';
import { dissectTokenRing, tokenRing } from '../lan/token-ring.ts';
import { pppProtocols } from './protocols.ts';

// fcs_present:1 0:1 zero_pad:1 bridge_control:1 pads:4 mac_type:8, a pad octet unless it is Ethernet,
// the MAC frame, its FCS if flagged, and so many octets of padding

const HAS_FCS = 0x80;
const ETHERNET = 1;
const MAC_TYPES = {
  [ETHERNET]: 'Ethernet',
  2: '802.4',
  3: '802.5, non-canonical addresses',
  4: 'FDDI, non-canonical addresses',
  11: '802.5, canonical addresses',
  12: 'FDDI, canonical addresses',
};

const F = fields('bcp_bpdu', {
  flags: u8('Flags', {
    base: 'hex',
    parts: fields('bcp_bpdu.flags', {
      fcs_present: bit('LAN FCS present', HAS_FCS),
      zeropad: bit('802.3 pad zero-filled', 0x20),
      bcontrol: bit('Bridge control', 0x10),
    }),
  }),
  pads: u8('Pads', { mask: 0x0f }),
  mac_type: u8('MAC Type', { names: MAC_TYPES }),
  pad: octets('Pad'),
});

function dissectMacFrame(c: Cursor, type: number, hasFcs: boolean): void {
  if (type === ETHERNET) {
    c.call(ethernet, hasFcs ? dissectEthernetWithFcs : ethernet.dissect);
  } else if (type === 2) {
    c.show(F.pad, 1);
    c.call(tokenBus, (frame) => dissectTokenBus(frame, hasFcs));
  } else if (type === 3 || type === 11) {
    c.show(F.pad, 1);
    c.call(tokenRing, (frame) => dissectTokenRing(frame, hasFcs));
  } else if (type === 4 || type === 12) {
    c.show(F.pad, 1);
    c.call(fddi, (frame) => dissectFddi(frame, hasFcs));
  } else {
    c.undecoded(`MAC type ${type}`);
  }
}

export const bridgedPdu: Protocol = protocol({
  name: 'bcp_bpdu',
  title: 'PPP Bridged PDU',
  column: 'PPP BCP',
  spec: 'RFC 3518 §4.2',
  leadsTo: ['eth', 'tokenbus', 'tr', 'fddi'],
  on: [pppProtocols.at(0x0031)],
  dissect(c) {
    const hasFcs = (c.peek(F.flags) & HAS_FCS) !== 0;
    const pads = c.read(F.pads);
    const type = c.read(F.mac_type);
    dissectMacFrame(c.take(c.remaining - pads), type, hasFcs);
    c.rest(F.pad);
  },
});
