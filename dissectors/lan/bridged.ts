import {
  type Cursor,
  type Dissect,
  fields,
  octets,
  type Protocol,
  protocol,
  rule,
  u8,
} from '../../shared/dissection/index.ts';
import { dissectEthernetWithFcs, ethernet } from '../ethernet/ethernet.ts';
import { IEEE_802_1_OUI, nextBySnap, snapKey, snapProtocols } from '../llc/snap.ts';
import { dqdb } from './dqdb.ts';
import { dissectFddi, fddi } from './fddi.ts';
import { stp } from './stp.ts';
import { dissectTokenBus, tokenBus } from './token-bus.ts';
import { dissectTokenRing, tokenRing } from './token-ring.ts';

// What stands between the PID of OUI 00-80-C2 and the MAC frame; xx is an access control octet of any value.
//   PID with, without FCS   medium     Frame Relay   ATM
//   01 07                   Ethernet                 00 00
//   02 08                   802.4      00            00 00 00
//   03 09                   802.5      xx            00 00 xx
//   04 0a                   FDDI       xx            00 00 00
//   05 0b                   802.6
//   0e 0f                   BPDU

type Carrier = 'frame-relay' | 'atm';

interface Medium {
  readonly protocol: Protocol;
  readonly dissect?: Dissect;
  /** What goes before the frame, written as in the table above. */
  readonly lead: Readonly<Record<Carrier, string>>;
}

const ETHERNET_WITH_FCS = 0x01;
const OLD_DQDB = 0x05;
const SMALLEST_ETHERNET_FRAME = 64;
const NO_LEAD = { 'frame-relay': '', atm: '' };
const ETHERNET_LEAD = { 'frame-relay': '', atm: '00 00' };

function withAndWithoutFcs(
  pid: number,
  protocol: Protocol,
  dissect: (c: Cursor, hasFcs: boolean) => void,
  lead: Medium['lead'],
): [number, Medium][] {
  return [
    [pid, { protocol, dissect: (c) => dissect(c, true), lead }],
    [pid + 6, { protocol, dissect: (c) => dissect(c, false), lead }],
  ];
}

const MEDIA: ReadonlyMap<number, Medium> = new Map([
  [ETHERNET_WITH_FCS, { protocol: ethernet, dissect: dissectEthernetWithFcs, lead: ETHERNET_LEAD }],
  [0x07, { protocol: ethernet, lead: ETHERNET_LEAD }],
  ...withAndWithoutFcs(0x02, tokenBus, dissectTokenBus, { 'frame-relay': '00', atm: '00 00 00' }),
  ...withAndWithoutFcs(0x03, tokenRing, dissectTokenRing, { 'frame-relay': 'xx', atm: '00 00 xx' }),
  ...withAndWithoutFcs(0x04, fddi, dissectFddi, { 'frame-relay': 'xx', atm: '00 00 00' }),
  [OLD_DQDB, { protocol: dqdb, lead: NO_LEAD }],
  [0x0b, { protocol: dqdb, lead: NO_LEAD }],
  [0x0e, { protocol: stp, lead: NO_LEAD }],
  [0x0f, { protocol: stp, lead: NO_LEAD }],
]);

const SPEC = 'RFC 1294 §7.2, RFC 2684 §5.2';
const F = fields('bridged', { pad: octets('Pad'), ac: u8('Access Control', { base: 'hex' }) });
const NONZERO_PAD = rule('bridged.pad.nonzero', 'warning', 'The pad before the MAC frame is not zero', SPEC);
const UNPADDED = rule(
  'bridged.unpadded',
  'warning',
  'An Ethernet frame that keeps its FCS is not padded to 64 octets',
  'RFC 2684 §5.2',
);
const WITHDRAWN_PID = rule('bridged.withdrawn_pid', 'warning', 'ATM carries 802.6 only as PID 0x000b', 'RFC 2684 §5.2');

function entry(pid: number, medium: Medium, carrier: Carrier): Dissect {
  const lead = medium.lead[carrier].split(' ');
  const padLength = lead.filter((octet) => octet === '00').length;
  const hasAccessControl = lead.includes('xx');
  const atm = carrier === 'atm';
  return (c) => {
    c.tree?.describe(medium.protocol.title);
    if (padLength > 0) {
      const pad = c.look(0, padLength);
      c.show(F.pad, padLength);
      if (pad !== 0) c.flag(NONZERO_PAD);
    }
    if (hasAccessControl) c.read(F.ac);
    if (atm && pid === OLD_DQDB) c.flag(WITHDRAWN_PID);
    if (atm && pid === ETHERNET_WITH_FCS && c.remaining < SMALLEST_ETHERNET_FRAME)
      c.flag(UNPADDED, `it has ${c.remaining}`, c.pos, c.available);
    c.call(medium.protocol, medium.dissect);
    c.limit(c.pos - c.start);
  };
}

function entries(carrier: Carrier): ReadonlyMap<number, Dissect> {
  return new Map([...MEDIA].map(([pid, medium]) => [pid, entry(pid, medium, carrier)]));
}

const ENTRIES = { 'frame-relay': entries('frame-relay'), atm: entries('atm') };

/** After an LLC header the padding is ATM's, as Frame Relay puts no LLC header before SNAP. */
export const bridged: Protocol = protocol({
  name: 'bridged',
  title: 'Bridged PDU',
  spec: SPEC,
  leadsTo: ['eth', 'tokenbus', 'tr', 'fddi', 'dqdb', 'stp'],
  steersCarrier: true,
  on: [...ENTRIES.atm].map(([pid, dissect]) => snapProtocols.at(snapKey(IEEE_802_1_OUI, pid), dissect)),
  dissect: ENTRIES.atm.get(0x07),
});

/** Decodes the rest as what follows a PID of OUI 00-80-C2, from the carrier's pad on. */
export function callBridged(c: Cursor, pid: number, carrier: Carrier): void {
  const dissect = ENTRIES[carrier].get(pid);
  if (dissect) c.call(bridged, dissect);
  else nextBySnap(c, snapKey(IEEE_802_1_OUI, pid));
}
