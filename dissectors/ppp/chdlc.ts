import {
  type Cursor,
  fields,
  linkTypes,
  octets,
  type Protocol,
  protocol,
  rule,
  Table,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { FrameCheck } from '../hdlc-fcs/fcs.ts';
import { etherTypes } from '../tables.ts';
import { DIRECTION_FIELD, noteDirection, readDirection } from './direction.ts';

// address:8 (0f unicast, 8f broadcast) control:8 (00) protocol:16, an EtherType but for Cisco's own few

const SPEC = 'RFC 1547 §4.3.1';
const UNICAST = 0x0f;
const BROADCAST = 0x8f;
export const SLARP_TYPE = 0x8035;

/** Consulted before the EtherTypes, as SLARP has the number that is RARP's on Ethernet. */
export const ciscoProtocols: Table = new Table('chdlc.protocol', 'Cisco HDLC protocol', {
  hexDigits: 4,
  names: {
    ...etherTypes.names,
    ...Object.fromEntries([
      [SLARP_TYPE, 'SLARP'],
      [0x4242, 'STP'],
      [0xfefe, 'OSI'],
    ]),
  },
});

const F = fields('chdlc', {
  direction: DIRECTION_FIELD,
  address: u8('Address', { base: 'hex', names: { [UNICAST]: 'Unicast', [BROADCAST]: 'Broadcast' } }),
  control: u8('Control', { base: 'hex' }),
  protocol: u16('Protocol', { base: 'hex', names: ciscoProtocols.names }),
  trailer: octets('Trailer'),
});
const FCS = new FrameCheck('chdlc', SPEC);
const BAD_ADDRESS = rule('chdlc.address.invalid', 'warning', 'The address is neither 0x0f nor 0x8f', SPEC);
const BAD_CONTROL = rule('chdlc.control.invalid', 'warning', 'The control field is not 0', SPEC);

export function isCiscoAddress(octet: number): boolean {
  return octet === UNICAST || octet === BROADCAST;
}

function dissectFrame(c: Cursor): void {
  if (!isCiscoAddress(c.read(F.address))) c.flag(BAD_ADDRESS);
  if (c.read(F.control) !== 0) c.flag(BAD_CONTROL);
  const type = c.read(F.protocol);
  c.tree?.describe(ciscoProtocols.names?.[type] ?? '');
  c.next(c.route(ciscoProtocols, type) ? ciscoProtocols : etherTypes, type);
  c.rest(F.trailer);
}

function dissect(c: Cursor): void {
  noteDirection(c, F.direction);
  FCS.around(c, dissectFrame);
}

function dissectWithDirection(c: Cursor): void {
  readDirection(c, F.direction);
  FCS.around(c, dissectFrame);
}

export const chdlc: Protocol = protocol({
  name: 'chdlc',
  title: 'Cisco HDLC',
  column: 'CHDLC',
  spec: SPEC,
  leadsTo: ['chdlc.protocol', 'ethertype'],
  on: [linkTypes.at(104), linkTypes.at(112), linkTypes.at(205, dissectWithDirection)],
  dissect,
});
