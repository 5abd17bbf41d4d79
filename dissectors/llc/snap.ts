import { type Cursor, type Field, hex, type Names, Table, u16, u24 } from '../../shared/dissection/index.ts';
import { etherTypes } from '../tables.ts';

// oui:24 protocol_id:16

export const IEEE_802_1_OUI = 0x0080c2;
export const CISCO_OUI = 0x00000c;
const TUNNEL_OUI = 0x0000f8;

/** The key of `snapProtocols`. */
export function snapKey(oui: number, pid: number): number {
  return oui * 0x10000 + pid;
}

/** Protocols by OUI and protocol ID, for the OUIs under which that ID is not an EtherType. */
export const snapProtocols: Table = new Table('llc.snap', 'SNAP protocol', {
  hexDigits: 10,
  names: Object.fromEntries([
    [snapKey(CISCO_OUI, 0x0104), 'PAgP'],
    [snapKey(CISCO_OUI, 0x0111), 'UDLD'],
    [snapKey(CISCO_OUI, 0x2000), 'CDP'],
    [snapKey(CISCO_OUI, 0x2003), 'VTP'],
    [snapKey(CISCO_OUI, 0x2004), 'DTP'],
    [snapKey(0x080007, 0x809b), 'AppleTalk'],
  ]),
});

const IEEE_802_1_PIDS: Names = {
  1: 'Ethernet with FCS',
  2: '802.4 with FCS',
  3: '802.5 with FCS',
  4: 'FDDI with FCS',
  5: '802.6 with FCS',
  7: 'Ethernet',
  8: '802.4',
  9: '802.5',
  10: 'FDDI',
  11: '802.6',
  13: 'Fragment',
  14: 'BPDU',
  15: 'Source routing BPDU',
};

/** Each carrier declares these under its own names. */
export const SNAP_FIELDS = {
  oui: u24('Organization Code', {
    base: 'hex',
    names: Object.fromEntries([
      [0, 'Encapsulated Ethernet'],
      [CISCO_OUI, 'Cisco'],
      [0x00005e, 'IANA'],
      [TUNNEL_OUI, '802.1H'],
      [IEEE_802_1_OUI, 'IEEE 802.1'],
      [0x00a03e, 'ATM Forum'],
      [0x080007, 'Apple'],
    ]),
  }),
  type: u16('Type', { base: 'hex', names: etherTypes.names }),
  pid: u16('Protocol ID', { base: 'hex' }),
};

export interface SnapFields {
  readonly oui: Field<number>;
  readonly type: Field<number>;
  readonly pid: Field<number>;
}

/** Reads a SNAP header, and returns its `snapKey`; that of an EtherType is the EtherType itself. */
export function readSnap(c: Cursor, F: SnapFields): number {
  const oui = c.read(F.oui);
  if (oui === 0 || oui === TUNNEL_OUI) return c.read(F.type);
  const pid = c.look(0, 2);
  const item = c.show(F.pid);
  if (item && oui === IEEE_802_1_OUI && pid in IEEE_802_1_PIDS)
    item.describe(`${IEEE_802_1_PIDS[pid]} (${hex(pid, 4)})`);
  return c.short ? 0 : snapKey(oui, pid);
}

/** Hands on what follows the header that `readSnap` read. */
export function nextBySnap(c: Cursor, key: number): void {
  if (key <= 0xffff) c.next(etherTypes, key);
  else if (c.route(snapProtocols, key) || snapProtocols.names?.[key]) c.next(snapProtocols, key);
  else c.undecoded(`SNAP, OUI ${hex(Math.floor(key / 0x10000), 6)}, PID ${hex(key % 0x10000, 4)}`);
}
