import { type Cursor, integerSetting, readUint } from '../../../shared/dissection/index.ts';
import { NOT_A_MESSAGE, needs } from '../../../shared/streams/stream.ts';
import { addressSize, BASE_HEADER, claimedSize, measureSndu } from '../sndu/layout.ts';

// Both follow an SNDU's base header and address, and have no CRC of their own.
// Resume:  the next octets of the suspended SNDU. The length is that of this piece, with the address.
// Suspend: reserved:1 suspended_length:15 type:16, and that many octets. The length is that of the whole SNDU.

export const SUSPEND_HEADER = 4;
const LAST_MANDATORY_TYPE = 0xff;

const RESUME_TYPE = integerSetting('gule.resume_type', 'Type of SNDU-Resume', 0x90, LAST_MANDATORY_TYPE);
const SUSPEND_TYPE = integerSetting('gule.suspend_type', 'Type of SNDU-Suspend', 0x91, LAST_MANDATORY_TYPE);

export type Kind = 'SNDU' | 'Resume' | 'Suspend';

/** What starts here; an SNDU if its type is not there to see. */
export function kindAt(c: Cursor, bytes: Uint8Array, at: number, end: number): Kind {
  if (at + BASE_HEADER > end || bytes[at + 2] !== 0) return 'SNDU';
  if (bytes[at + 3] === c.setting(RESUME_TYPE)) return 'Resume';
  return bytes[at + 3] === c.setting(SUSPEND_TYPE) ? 'Suspend' : 'SNDU';
}

/** The octets that the SNDU, Resume or Suspend which starts here takes up in the stream. */
export function measureUnit(bytes: Uint8Array, at: number, end: number, c: Cursor): number {
  if (at + BASE_HEADER > end) return needs(BASE_HEADER);
  const size = measureSndu(bytes, at);
  const kind = kindAt(c, bytes, at, end);
  if (kind === 'SNDU') return size;
  const header = BASE_HEADER + addressSize(bytes, at);
  if (kind === 'Resume') return claimedSize(bytes, at) > header ? claimedSize(bytes, at) : NOT_A_MESSAGE;
  if (size === NOT_A_MESSAGE) return size;
  if (at + header + 2 > end) return needs(header + 2);
  const piece = readUint(bytes, at + header, 2) & 0x7fff;
  return header + piece < size ? header + SUSPEND_HEADER + piece : NOT_A_MESSAGE;
}
