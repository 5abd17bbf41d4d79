import { bit, type Cursor, fields, malformed, u8, u32 } from '../../shared/dissection/index.ts';
import { addressLength, dlciOf } from './address.ts';

// The fields of the address at the start of a frame; address.ts has its layout.

export const RESPONSE = 0x02;
const EA = 0x01;
const DC = 0x02;
const LONGEST = 4;

const { ea } = fields('fr', { ea: { ...bit('EA', EA), names: ['More follows', 'Last octet'] } });
const F = fields('fr', {
  first_addr_octet: u8('First address octet', {
    base: 'hex',
    parts: {
      ...fields('fr', {
        upper_dlci: u8('Upper DLCI', { mask: 0xfc, base: 'hex' }),
        cr: { ...bit('CR', RESPONSE), names: ['Command', 'Response'] },
      }),
      ea,
    },
  }),
  second_addr_octet: u8('Second address octet', {
    base: 'hex',
    parts: {
      ...fields('fr', {
        second_dlci: u8('Second DLCI', { mask: 0xf0, base: 'hex' }),
        fecn: bit('FECN', 0x08),
        becn: bit('BECN', 0x04),
        de: bit('DE', 0x02),
      }),
      ea,
    },
  }),
  third_addr_octet: u8('Third address octet', { base: 'hex' }),
  fourth_addr_octet: u8('Fourth address octet', { base: 'hex' }),
  third_dlci: u8('Third DLCI', { mask: 0xfe, base: 'hex' }),
  lower_dlci: u8('Lower DLCI', { mask: 0xfc, base: 'hex' }),
  dlcore_control: u8('DL-CORE Control', { mask: 0xfc, base: 'hex' }),
  dc: { ...bit('DC', DC), names: ['DLCI', 'DL-CORE control'] },
});
export const { dlci: DLCI } = fields('fr', { dlci: u32('DLCI') });
const BAD_ADDRESS = malformed('fr.bogus_address', 'The EA bits mark no address of 2, 3 or 4 octets', 'RFC 1294 §6');

function readExtension(c: Cursor, length: number): void {
  if (length === LONGEST) {
    const third = c.take(1, F.third_addr_octet);
    third.peek(F.third_dlci);
    third.peek(ea);
  }
  const last = c.take(1, length === LONGEST ? F.fourth_addr_octet : F.third_addr_octet);
  last.peek(last.look() & DC ? F.dlcore_control : F.lower_dlci);
  last.peek(F.dc);
  last.peek(ea);
}

/** Reads the address, and returns its DLCI; -1 if it is cut short or no address. */
export function readAddress(c: Cursor): number {
  const at = c.pos;
  const length = addressLength(c.bytes, at, c.captured);
  if (length === 0) {
    const present = c.available;
    if (c.read(F.first_addr_octet) & EA) c.flag(BAD_ADDRESS, 'the first octet has EA set');
    else if (present >= LONGEST) c.flag(BAD_ADDRESS, 'none of four octets has EA set', at, LONGEST);
    else c.need(present, 'The rest of the address');
    return -1;
  }
  c.read(F.first_addr_octet);
  c.read(F.second_addr_octet);
  if (length > 2) readExtension(c, length);
  const dlci = dlciOf(c.bytes, at, length);
  c.add(DLCI, dlci, at, length);
  return dlci;
}
