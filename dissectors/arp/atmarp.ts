import {
  type Cursor,
  type Field,
  fields,
  flag,
  hexOctets,
  octets,
  rule,
  text,
  u8,
  utf8Text,
} from '../../shared/dissection/index.ts';
import {
  F,
  INVERSE_REPLY,
  INVERSE_REQUEST,
  IPV4,
  NAK,
  OPCODES,
  type Party,
  REPLY,
  REQUEST,
  SENDER,
  TARGET,
} from './fields.ts';
import { addressText, type Named, summary } from './summary.ts';

// After the hardware and protocol types:
//   source_number_tl:8 source_subaddress_tl:8 opcode:16 source_protocol_size:8
//   target_number_tl:8 target_subaddress_tl:8 target_protocol_size:8
// then number, subaddress and protocol address of the source, and of the target. A tl is 0:1 is_e164:1 length:6.

const RESERVED_BIT = 0x80;
const E164_BIT = 0x40;
const LENGTH_BITS = 0x3f;
const NSAP_SIZE = 20;
const KNOWN_OPCODES = [REQUEST, REPLY, INVERSE_REQUEST, INVERSE_REPLY, NAK];

function atmFields(prefix: string, role: string, party: Party) {
  const format = { mask: E164_BIT, names: ['ATM Forum NSAPA', 'E.164'] };
  return {
    party,
    ...fields(prefix, {
      htype: flag(`${role} ATM number type`, format),
      hlen: u8(`${role} ATM number length`, { mask: LENGTH_BITS }),
      stype: flag(`${role} ATM subaddress type`, format),
      slen: u8(`${role} ATM subaddress length`, { mask: LENGTH_BITS }),
      pln: u8(`${role} protocol size`),
      atm_num_e164: text(`${role} ATM number (E.164)`),
      atm_num_nsap: octets(`${role} ATM number (NSAP)`),
      atm_subaddr: octets(`${role} ATM subaddress`),
    }),
  };
}

type AtmParty = ReturnType<typeof atmFields>;

const ATM_SENDER = atmFields('arp.src', 'Sender', SENDER);
const ATM_TARGET = atmFields('arp.dst', 'Target', TARGET);
// Wireshark has these names for the sender only, and uses them for both.
const NSAP = fields('arp.src', {
  atm_afi: u8('AFI', { base: 'hex', names: { 57: 'DCC', 69: 'E.164', 71: 'ICD', 73: 'Local' } }),
  atm_prefix: octets('Rest of the network prefix', { size: 12 }),
  atm_end_system_identifier: octets('End System Identifier', { size: 6 }),
  atm_selector: u8('Selector', { base: 'hex' }),
});

const BAD_TYPE_AND_LENGTH = rule(
  'arp.atm.bad_tl',
  'warning',
  'A type and length octet has its reserved bit set or a length above 20',
  'RFC 2225 §8.7.3',
);
const BAD_STRUCTURE = rule(
  'arp.atm.bad_structure',
  'warning',
  'A subaddress must be an NSAP address that follows an E.164 number',
  'RFC 2225 §8.7.3',
);
const BAD_PROTOCOL_SIZE = rule('arp.atm.bad_size', 'warning', 'An IPv4 address has 0 or 4 octets', 'RFC 2225 §8.7.1');
const BAD_OPCODE = rule('arp.atm.bad_opcode', 'warning', 'ATMARP has no such opcode', 'RFC 2225 §8.7.1');
const OLD_NULL = rule(
  'arp.atm.zero_address',
  'note',
  'An unknown IPv4 address is sent as 0.0.0.0, not left out',
  'RFC 2225 §8.7.5',
);

function readTypeAndLength(c: Cursor, type: Field<number>, length: Field<number>): number {
  const octet = Math.max(0, c.look());
  c.peek(type);
  if (c.read(length) > NSAP_SIZE || octet & RESERVED_BIT) c.flag(BAD_TYPE_AND_LENGTH);
  return octet;
}

/** The two type and length octets of a party's number and subaddress. */
function readShape(c: Cursor, side: AtmParty): [number: number, subaddress: number] {
  const number = readTypeAndLength(c, side.htype, side.hlen);
  const subaddress = readTypeAndLength(c, side.stype, side.slen);
  if (subaddress & LENGTH_BITS && (subaddress & E164_BIT || !(number & E164_BIT))) c.flag(BAD_STRUCTURE);
  return [number, subaddress];
}

function readProtocolSize(c: Cursor, side: AtmParty, protocolType: number): number {
  const size = c.read(side.pln);
  if (protocolType === IPV4 && size !== 0 && size !== 4) c.flag(BAD_PROTOCOL_SIZE);
  return size;
}

function readNsap(c: Cursor, field: Field, size: number): void {
  if (size === 0 || !c.need(size, field.label)) return;
  const address = c.take(size, field);
  if (size === NSAP_SIZE) for (const part of Object.values(NSAP)) address.show(part);
}

function readParty(
  c: Cursor,
  side: AtmParty,
  [number, subaddress]: [number, number],
  protocolType: number,
  protocolSize: number,
): Named | undefined {
  const size = number & LENGTH_BITS;
  const isE164 = (number & E164_BIT) !== 0 && size > 0;
  const hardware = c.info && ((isE164 ? utf8Text(c.view(size)) : hexOctets(c.view(size))) || 'the other end');
  if (isE164) c.show(side.atm_num_e164, size);
  else readNsap(c, side.atm_num_nsap, size);
  readNsap(c, side.atm_subaddr, subaddress & LENGTH_BITS);

  const isIpv4 = protocolType === IPV4 && protocolSize === 4;
  const named = hardware ? { hardware, address: addressText(c, protocolSize, isIpv4) } : undefined;
  if (isIpv4) {
    if (c.read(side.party.proto_ipv4) === 0) c.flag(OLD_NULL);
  } else if (protocolSize > 0) {
    c.show(side.party.proto, protocolSize);
  }
  return named;
}

/** Reads the rest of a packet whose hardware type is ATM. */
export function readAtmArp(c: Cursor, protocolType: number): void {
  const senderShape = readShape(c, ATM_SENDER);
  const opcode = c.read(F.opcode);
  if (!KNOWN_OPCODES.includes(opcode)) c.flag(BAD_OPCODE);
  c.tree?.relabel('ATM Address Resolution Protocol').describe(OPCODES[opcode] ?? `opcode ${opcode}`);
  if (c.info) c.column = opcode === INVERSE_REQUEST || opcode === INVERSE_REPLY ? 'InATMARP' : 'ATMARP';
  const senderSize = readProtocolSize(c, ATM_SENDER, protocolType);
  const targetShape = readShape(c, ATM_TARGET);
  const targetSize = readProtocolSize(c, ATM_TARGET, protocolType);
  const sender = readParty(c, ATM_SENDER, senderShape, protocolType, senderSize);
  const target = readParty(c, ATM_TARGET, targetShape, protocolType, targetSize);
  if (sender && target) c.info?.set(summary(opcode, sender, target));
}
