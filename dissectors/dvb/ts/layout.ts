import { readUint } from '../../../shared/dissection/index.ts';

// sync:8 error:1 unit_start:1 priority:1 pid:13 scrambling:2 adaptation_control:2 continuity:4
// then an adaptation field, a payload, or both, to 188 octets

export const TS_PACKET_SIZE = 188;
export const TS_LINK_TYPE = 243;
export const SYNC_BYTE = 0x47;
export const NULL_PID = 0x1fff;
export const HAS_PAYLOAD = 0x10;
export const HAS_ADAPTATION = 0x20;

export function pidAt(bytes: Uint8Array, packet: number): number {
  return readUint(bytes, packet + 1, 2) & NULL_PID;
}

export function isNullPacket(bytes: Uint8Array, packet: number): boolean {
  return pidAt(bytes, packet) === NULL_PID;
}

/** Whether a packet could start here: its sync byte, and an adaptation control that is not the reserved one. */
export function looksLikePacket(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === SYNC_BYTE && (bytes[at + 3] & (HAS_PAYLOAD | HAS_ADAPTATION)) !== 0;
}
