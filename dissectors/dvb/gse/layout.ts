import { readUint } from '../../../shared/dissection/index.ts';
import { endOfRun } from '../common/fill.ts';
import { typeEvidence } from '../sndu/layout.ts';

// start:1 end:1 label_type:2 length:12, and then, by start and end:
//   whole   protocol:16, label, data
//   first   frag_id:8 total_length:16 protocol:16, label, data
//   middle  frag_id:8, data
//   last    frag_id:8, data, crc:32
// A first nibble of zero is padding to the end of the frame.

export const START = 0x8000;
export const END = 0x4000;
export const FIXED_HEADER = 2;
export const LABEL_SIZES: readonly number[] = [6, 3, 0, 0];
export const REUSED_LABEL = 3;

export function labelTypeOf(header: number): number {
  return (header >> 12) & 3;
}

export function isPadding(firstOctet: number): boolean {
  return firstOctet >> 4 === 0;
}

/** The octets of the packet with this fixed header. */
export function packetSize(header: number): number {
  return FIXED_HEADER + (header & 0xfff);
}

const PACKETS_WEIGHED = 4;
const EXACT_FIT_BITS = 12;

/** How far, in bits, these octets speak for GSE packets that fill them. */
export function gseEvidence(bytes: Uint8Array, start: number, end: number): number {
  let bits = 0;
  let at = start;
  for (let weighed = 0; at + FIXED_HEADER <= end && !isPadding(bytes[at]); weighed++) {
    const header = readUint(bytes, at, 2);
    const type = at + FIXED_HEADER + (header & END ? 0 : 3);
    if (header & START && weighed < PACKETS_WEIGHED && type + 2 <= end)
      bits += typeEvidence(readUint(bytes, type, 2), bytes, type + 2 + LABEL_SIZES[labelTypeOf(header)], end);
    at += packetSize(header);
  }
  return at > start && at <= end && endOfRun(bytes, at, end, 0) === end ? bits + EXACT_FIT_BITS : bits / 2;
}
