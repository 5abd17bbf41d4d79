import {
  type Cursor,
  choiceSetting,
  type Dissect,
  fields,
  flag,
  hex,
  octets,
  type Protocol,
  protocol,
  rule,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { arp } from '../arp/arp.ts';
import { FrameCheck } from '../hdlc-fcs/fcs.ts';
import { unframed } from '../hdlc-fcs/framing.ts';
import { UI } from '../llc/control.ts';
import { bridgedPdu } from '../ppp/bridging.ts';
import { isProtocolNumber, nextByPppProtocol, PPP_PAYLOADS, protocolOfNumber } from '../ppp/protocols.ts';
import { type Addressing, CONTROL_PROCESSOR, DESTINATION, MAPOS_16, VERSION_1 } from './address.ts';
import { checkMapping } from './mapping.ts';
import { MAPOS_ARP, MAPOS_BRIDGED, maposProtocols } from './protocols.ts';

// MAPOS 16    address:16          protocol:16 information fcs
// version 1   address:8 control:8 protocol:16 information fcs
// A bridged frame's information is reserved:16 source_address:16, then PPP's bridged PDU.

const SPEC = 'RFC 2175 §2';
const BRIDGING = 'RFC 3422 §2.2';
const MAX_INFORMATION = 65_280;

const F = fields('mapos', {
  version: u8('Version', { names: { 1: VERSION_1.title, 16: MAPOS_16.title } }),
  address: u16('Address', { base: 'hex' }),
  'address.multicast': flag('Multicast or broadcast'),
  'address.node': u16('Node'),
  'address.group': u16('Group'),
  'address.broadcast': flag('Broadcast'),
  'address.control_processor': flag("The switch's control processor"),
  control: u8('Control', { base: 'hex', spec: 'RFC 2171 §3.1' }),
  protocol: u16('Protocol', { base: 'hex', names: maposProtocols.names }),
  'bridge.reserved': u16('Reserved', { base: 'hex', spec: BRIDGING }),
  'bridge.source': u16('Source Address', { base: 'hex', spec: BRIDGING }),
  trailer: octets('Trailer'),
});
const FCS = new FrameCheck('mapos', SPEC);
const BAD_ADDRESS = rule('mapos.address.invalid', 'error', "The address's extension bits are wrong", SPEC);
const BAD_CONTROL = rule('mapos.control.invalid', 'error', 'The control field is not 0x03', 'RFC 2171 §3.1');
const BAD_PROTOCOL = rule('mapos.protocol.invalid', 'warning', "The protocol's extension bits are wrong", SPEC);
const UNASSIGNED = rule('mapos.protocol.unassigned', 'note', 'The protocol number is not assigned', 'RFC 2172 §2');
const TOO_LONG = rule('mapos.too_long', 'error', 'The information field exceeds 65,280 octets', SPEC);
const BAD_SOURCE = rule('mapos.bridge.source.invalid', 'warning', "The source is not a node's address", BRIDGING);
const OTHER_ESCAPES = rule(
  'mapos.needless_escape',
  'warning',
  'An octet other than 0x7e and 0x7d was escaped on the line',
  'RFC 2175 §3.2',
);

export const MAPOS_VERSION = choiceSetting('mapos.version', 'MAPOS 16 or MAPOS version 1', ['auto', '16', '1']);

function readAddress(c: Cursor, addressing: Addressing): number {
  const { size, multicastBit, numberBits } = addressing;
  if (!c.need(size, F.address.label)) return 0;
  const at = c.pos;
  const address = c.look(0, size);
  const multicast = (address & multicastBit) !== 0;
  c.skip(size);
  c.add(F.address, address, at, size)?.describe(`${addressing.text(address)} (${addressing.kindOf(address)})`);
  c.add(F['address.multicast'], Number(multicast), at, size, multicastBit);
  if (address === addressing.broadcast) c.derive(F['address.broadcast'], 1, at, size);
  else if (address === CONTROL_PROCESSOR) c.derive(F['address.control_processor'], 1, at, size);
  else c.add(multicast ? F['address.group'] : F['address.node'], addressing.numberOf(address), at, size, numberBits);
  if (!addressing.isValid(address)) c.flag(BAD_ADDRESS, addressing.text(address), at, size);
  if (c.info) c.to.setName(addressing.text(address));
  c.tree?.relabel(addressing.title).describe(`Dst: ${addressing.text(address)} (${addressing.kindOf(address)})`);
  return address;
}

function dissectBridged(c: Cursor, addressing: Addressing): void {
  c.read(F['bridge.reserved']);
  if (!addressing.isUnicast(c.read(F['bridge.source']))) c.flag(BAD_SOURCE);
  c.call(bridgedPdu);
}

function dissectFrame(c: Cursor, addressing: Addressing): void {
  c.derive(F.version, addressing === MAPOS_16 ? 16 : 1);
  const address = readAddress(c, addressing);
  if (addressing === VERSION_1 && c.read(F.control) !== UI) c.flag(BAD_CONTROL);
  const type = c.read(F.protocol);
  if (!isProtocolNumber(type)) c.flag(BAD_PROTOCOL, hex(type, 4));
  else if (!maposProtocols.names?.[type]) c.flag(UNASSIGNED, hex(type, 4));
  if (c.remaining > MAX_INFORMATION && !c.openEnded) c.flag(TOO_LONG, `it has ${c.remaining}`, c.pos, c.available);
  if (unframed(c).otherEscapes) c.flag(OTHER_ESCAPES, undefined, c.start, 0);
  if (addressing.isValid(address)) checkMapping(c, addressing, address, type);

  if (c.route(maposProtocols, type)) {
    c.tell(DESTINATION, { addressing, address });
    c.next(maposProtocols, type);
  } else if (type === MAPOS_ARP) c.call(arp);
  else if (type === MAPOS_BRIDGED) dissectBridged(c, addressing);
  else if (protocolOfNumber(c, type)) nextByPppProtocol(c, type);
  else c.next(maposProtocols, type);
  c.rest(F.trailer);
}

function dissectVersion(addressing: Addressing): Dissect {
  const body: Dissect = (c) => dissectFrame(c, addressing);
  return (c) => FCS.around(c, body);
}

/** The ways in for a line whose version is known, so that a damaged address is not taken for the other version's. */
export const MAPOS_ENTRANCES = { v16: dissectVersion(MAPOS_16), v1: dissectVersion(VERSION_1) };

function addressingOf(c: Cursor): Addressing {
  const chosen = c.setting(MAPOS_VERSION);
  const isVersion1 = chosen === 'auto' ? VERSION_1.isValid(c.look()) && c.look(1) === UI : chosen === '1';
  return isVersion1 ? VERSION_1 : MAPOS_16;
}

export const mapos: Protocol = protocol({
  name: 'mapos',
  title: 'Multiple Access Protocol over SONET/SDH',
  column: 'MAPOS',
  spec: 'RFC 2175, RFC 2171',
  leadsTo: ['mapos.protocol', 'arp', 'bcp_bpdu', ...PPP_PAYLOADS],
  entrances: MAPOS_ENTRANCES,
  conversation: { circuit: [F.address] },
  dissect: (c) => FCS.around(c, (frame) => dissectFrame(frame, addressingOf(frame))),
});
