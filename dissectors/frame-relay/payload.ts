import {
  type Cursor,
  choiceSetting,
  fields,
  hex,
  LIMIT_REACHED,
  malformed,
  octets,
  rule,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import { callBridged } from '../lan/bridged.ts';
import { ControlField, INFORMATION, isDefinedControl, UI, XID } from '../llc/control.ts';
import { llc } from '../llc/llc.ts';
import { IEEE_802_1_OUI, nextBySnap, readSnap, SNAP_FIELDS, snapKey } from '../llc/snap.ts';
import { NLPID, nextByNlpid, nlpids } from '../osi/nlpid.ts';
import { etherTypes } from '../tables.ts';
import type { Path } from './circuit.ts';
import { readFragment } from './fragments.ts';
import { joinFrf12, readFrf12Header } from './frf12.ts';
import { readXid } from './xid.ts';

// What follows the address:
//   Cisco   ethertype:16, data
//   IETF    control:8 or 16, any pad octets of 00, nlpid:8, and then by NLPID
//             80  oui:24 pid:16, data       ce  ethertype:16, data
//             b1  an FRF.12 fragment        08  layer2:16 layer3:16, data; or a Q.933 message

const SPEC = 'RFC 1294 §6';
const SIGNALLING_DLCI = 0;
const POLL_FINAL = 0x10;
const ETHERTYPE_NLPID = 0xce;
const FRF12_NLPID = 0xb1;
const LLC_LAYER2 = 0x4c;
const BRIDGED = snapKey(IEEE_802_1_OUI, 0);
const FRAGMENT_PID = 0x000d;
/** One for each fragment format. */
const MAX_REASSEMBLIES = 3;

const ENCAPSULATION = choiceSetting(
  'fr.encap',
  'What follows the address: a control field (ietf), an EtherType (cisco), or whichever fits',
  ['auto', 'ietf', 'cisco'],
);

const F = fields('fr', {
  nlpid: u8('NLPID', { base: 'hex', names: nlpids.names }),
  // A pad cannot be told from the null NLPID, and Wireshark lists it as one.
  pad: u8('Pad', { base: 'hex', also: 'nlpid' }),
  'snap.oui': SNAP_FIELDS.oui,
  'snap.pid': SNAP_FIELDS.pid,
  snaptype: SNAP_FIELDS.type,
  ethertype: SNAP_FIELDS.type,
  chdlctype: SNAP_FIELDS.type,
  layer2: u16('Layer 2 Protocol ID', { base: 'hex', spec: 'RFC 2427 Appendix B' }),
  layer3: u16('Layer 3 Protocol ID', { base: 'hex', spec: 'RFC 2427 Appendix B' }),
  trailer: octets('Trailer'),
});
const SNAP = { oui: F['snap.oui'], type: F.snaptype, pid: F['snap.pid'] };
const CONTROL = new ControlField('fr');

const UNDEFINED_CONTROL = rule('fr.control.undefined', 'warning', 'The control field has no defined meaning', SPEC);
const NOT_UI = rule('fr.control.not_ui', 'note', 'A frame other than UI or XID needs prior agreement', SPEC);
const NO_NLPID = malformed('fr.nlpid.missing', 'The frame ends with no NLPID, or only the invalid 0x00', SPEC);
const UNKNOWN_NLPID = rule('fr.nlpid.unknown', 'note', 'The NLPID is not a known one', 'RFC 1294 §16');
const OLD_PADDING = rule(
  'fr.pad.obsolete',
  'note',
  'Only RFC 1294 allows this padding; its successors put one pad before SNAP and none elsewhere',
  'RFC 2427 §4.1',
);
const OLD_ESCAPE = rule('fr.nlpid.obsolete', 'note', 'NLPID 0xce is older than RFC 1294', 'RFC 1294 §15');
const NEEDLESS_SNAP = rule(
  'fr.snap.has_nlpid',
  'warning',
  'A protocol that has an NLPID is sent with SNAP',
  'RFC 1294 §11, §12',
);

/** A frame's payload, or a reassembled one. */
export interface Payload extends Path {
  readonly response: boolean;
  reassemblies: number;
}

/** Whether an EtherType stands where the control field would. */
export function isCisco(c: Cursor, { dlci }: Path): boolean {
  const chosen = c.setting(ENCAPSULATION);
  if (chosen !== 'auto') return chosen === 'cisco';
  const first = c.look();
  if (first === UI || (first & ~POLL_FINAL) === XID || dlci === SIGNALLING_DLCI) return false;
  const type = c.look(0, 2);
  return c.remaining > 2 && (etherTypes.names?.[type] !== undefined || c.route(etherTypes, type) !== undefined);
}

function mayReassemble(c: Cursor, payload: Payload): boolean {
  if (payload.reassemblies++ < MAX_REASSEMBLIES) return true;
  c.flag(LIMIT_REACHED, 'fragments within fragments');
  c.data();
  return false;
}

function dissectSnap(c: Cursor, payload: Payload): void {
  const key = readSnap(c, SNAP);
  const pid = key - BRIDGED;
  if (key === 0x0800 || key === 0x86dd)
    c.flag(NEEDLESS_SNAP, `use ${hex(key === 0x0800 ? NLPID.ipv4 : NLPID.ipv6, 2)}`);
  if (pid < 0 || pid > 0xffff) nextBySnap(c, key);
  else if (pid !== FRAGMENT_PID) callBridged(c, pid, 'frame-relay');
  else if (mayReassemble(c, payload)) {
    const whole = readFragment(c, payload);
    if (!whole) return;
    // RFC 1490's example fragments the control field too.
    if (whole.look() === UI) CONTROL.read(whole, payload.response);
    dissectInformation(whole, payload);
    whole.rest(F.trailer);
  }
}

function dissectFrf12(c: Cursor, payload: Payload): void {
  const whole = mayReassemble(c, payload) ? joinFrf12(c, payload, readFrf12Header(c, 'endToEnd')) : undefined;
  if (!whole) return;
  if (whole.look() === UI || isCisco(whole, payload)) dissectPayload(whole, payload);
  else dissectInformation(whole, payload);
  whole.rest(F.trailer);
}

function dissectProtocolIds(c: Cursor): void {
  const layer2 = c.read(F.layer2);
  const layer3 = c.read(F.layer3);
  if (layer2 >> 8 === LLC_LAYER2) c.call(llc);
  else c.undecoded(`Layer 2 ${hex(layer2, 4)}, layer 3 ${hex(layer3, 4)}`);
}

/** Decodes from the pad on. */
function dissectInformation(c: Cursor, payload: Payload): void {
  const start = c.pos;
  while (c.look() === 0) c.read(F.pad);
  const pads = c.pos - start;
  if (c.remaining === 0) {
    c.flag(NO_NLPID, undefined, start, pads);
    return;
  }
  const nlpid = c.look();
  if (nlpid >= 0 && pads > (nlpid === NLPID.snap ? 1 : 0) && payload.reassemblies === 0)
    c.flag(OLD_PADDING, undefined, start, pads);
  if (nlpid === NLPID.snap) {
    c.read(F.nlpid);
    dissectSnap(c, payload);
  } else if (nlpid === ETHERTYPE_NLPID) {
    c.read(F.nlpid);
    c.flag(OLD_ESCAPE);
    c.next(etherTypes, c.read(F.ethertype));
  } else if (nlpid === FRF12_NLPID) {
    c.read(F.nlpid);
    dissectFrf12(c, payload);
  } else if (nlpid === NLPID.q933 && c.look(1) >> 4 > 0) {
    // A Q.933 message has the length of its call reference there, under four zero bits.
    c.read(F.nlpid);
    dissectProtocolIds(c);
  } else {
    if (nlpid >= 0 && nlpids.names?.[nlpid] === undefined) c.flag(UNKNOWN_NLPID, hex(nlpid, 2), c.pos, 1);
    nextByNlpid(c, F.nlpid);
  }
}

function dissectAcknowledged(c: Cursor, payload: Payload): void {
  const first = c.look();
  // The first octet of an ISO 8208 packet serves as its NLPID (RFC 2427 Appendix B).
  const modulo = first & 0x30;
  if (first >= 0 && nlpids.names?.[first] !== undefined) dissectInformation(c, payload);
  else if (modulo === 0x10 || modulo === 0x20) c.undecoded(`ISO 8208, modulo ${modulo === 0x10 ? 8 : 128}`, 'X.25');
  else c.data();
}

function dissectIetf(c: Cursor, payload: Payload): void {
  const at = c.pos;
  const defined = isDefinedControl(c.look());
  const kind = CONTROL.read(c, payload.response);
  if (kind === UI) dissectInformation(c, payload);
  else if (kind === XID) readXid(c, payload, payload.response);
  else {
    if (!defined) c.flag(UNDEFINED_CONTROL, undefined, at, 1);
    else if (payload.dlci !== SIGNALLING_DLCI) c.flag(NOT_UI, undefined, at, 1);
    if (kind === INFORMATION) dissectAcknowledged(c, payload);
    else c.data();
  }
}

/** Decodes what follows the address. */
export function dissectPayload(c: Cursor, payload: Payload): void {
  if (isCisco(c, payload)) c.next(etherTypes, c.read(F.chdlctype));
  else dissectIetf(c, payload);
  c.rest(F.trailer);
}
