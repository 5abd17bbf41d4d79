import {
  type Cursor,
  fields,
  hex,
  linkTypes,
  octets,
  type Protocol,
  protocol,
  rule,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { FrameCheck } from '../hdlc-fcs/fcs.ts';
import { nlpids } from '../osi/nlpid.ts';
import { etherTypes } from '../tables.ts';
import { chdlc, isCiscoAddress } from './chdlc.ts';
import { DIRECTION_FIELD, noteDirection, readDirection } from './direction.ts';
import { isProtocolNumber, nextByPppProtocol, PPP_LCP, PPP_PAYLOADS, pppProtocols } from './protocols.ts';

// address:8 (ff) control:8 (03), both of which may be left out; protocol:16, or protocol:8 if its high octet is 0;
// information; padding; an FCS where the frame comes straight from a line

const SPEC = 'RFC 1661 §2';
export const ADDRESS_AND_CONTROL = 0xff03;
const LINK_TYPE = 9;
const ALL_STATIONS = 0xff;
const RESERVED_NUMBERS = [0x007d, 0x00cf, 0x00ff];

const F = fields('ppp', {
  direction: DIRECTION_FIELD,
  address: u8('Address', { base: 'hex', spec: 'RFC 1662 §3.1' }),
  control: u8('Control', { base: 'hex', spec: 'RFC 1662 §3.1' }),
  protocol: u16('Protocol', { base: 'hex', names: pppProtocols.names }),
  padding: octets('Padding'),
  fcs_16: u16('FCS 16', { base: 'hex', hidden: true }),
  fcs_32: u32('FCS 32', { base: 'hex', hidden: true }),
});
const FCS = new FrameCheck('ppp', 'RFC 1662 §3.1', { 2: F.fcs_16, 4: F.fcs_32 });
const BAD_CONTROL = rule('ppp.control.invalid', 'warning', 'The control field is not 0x03', 'RFC 1662 §3.1');
const BAD_PROTOCOL = rule('ppp.protocol.invalid', 'warning', 'The protocol number is not allowed', SPEC);
const COMPRESSED_LCP = rule(
  'ppp.lcp_compressed',
  'warning',
  'An LCP packet is sent without address and control fields',
  'RFC 1661 §6.6',
);

function readProtocol(c: Cursor): number {
  const first = c.look();
  if (first < 0 || (first & 1) === 0) return c.read(F.protocol);
  c.add(F.protocol, first, c.pos, 1);
  c.skip(1);
  return first;
}

function dissectFrame(c: Cursor, hasFcs = false): void {
  if (c.look() === ALL_STATIONS) {
    c.read(F.address);
    if (c.read(F.control) !== (ADDRESS_AND_CONTROL & 0xff)) c.flag(BAD_CONTROL);
  } else if (c.look(0, 2) === PPP_LCP && hasFcs) {
    // Only a frame that still has its FCS is sure to be as it was on the line.
    c.flag(COMPRESSED_LCP, undefined, c.pos, 2);
  }
  const at = c.pos;
  const number = readProtocol(c);
  if (!isProtocolNumber(number)) c.flag(BAD_PROTOCOL, `${hex(number, 4)} is even`, at, 2);
  else if (RESERVED_NUMBERS.includes(number)) c.flag(BAD_PROTOCOL, `${hex(number, 4)} is reserved`, at, c.pos - at);
  c.tree?.describe(pppProtocols.names?.[number] ?? hex(number, 4));
  nextByPppProtocol(c, number);
  c.rest(F.padding);
}

function dissect(c: Cursor): void {
  if (!isCiscoAddress(c.look())) c.fitsLinkType(LINK_TYPE);
  noteDirection(c, F.direction);
  FCS.around(c, dissectFrame);
}

/** Captures of serial lines hold Cisco HDLC under PPP's link types too. */
function dissectEither(c: Cursor): void {
  FCS.around(c, isCiscoAddress(c.look()) ? (frame) => frame.call(chdlc) : dissectFrame);
}

function dissectSerial(c: Cursor): void {
  noteDirection(c, F.direction);
  dissectEither(c);
}

function dissectWithDirection(c: Cursor): void {
  readDirection(c, F.direction);
  dissectEither(c);
}

export const ppp: Protocol = protocol({
  name: 'ppp',
  title: 'Point-to-Point Protocol',
  column: 'PPP',
  spec: 'RFC 1661, RFC 1662',
  leadsTo: ['chdlc', ...PPP_PAYLOADS],
  on: [
    linkTypes.at(LINK_TYPE, dissectSerial),
    linkTypes.at(50, dissectSerial),
    linkTypes.at(204, dissectWithDirection),
    etherTypes.at(0x880b),
    nlpids.at(0xcf),
  ],
  dissect,
});
