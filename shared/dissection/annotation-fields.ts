import type { Cursor } from './api.ts';
import { packetOf } from './cursor.ts';
import { bit, fields, text, u32, u64 } from './field-table.ts';
import type { Annotations } from './frame.ts';

const FLAG_PARTS = fields('frame', {
  packet_flags_direction: u32('Direction', { base: 'hex', mask: 0x3, names: ['Unknown', 'Inbound', 'Outbound'] }),
  packet_flags_reception_type: u32('Reception type', {
    mask: 0x1c,
    names: ['Not specified', 'Unicast', 'Multicast', 'Broadcast', 'Promiscuous'],
  }),
  packet_flags_fcs_length: u32('FCS length', { mask: 0x1e0 }),
  packet_flags_reserved: u32('Reserved', { mask: 0xfe00 }),
  packet_flags_crc_error: bit('CRC error', 0x01000000, 4),
  packet_flags_packet_too_error: bit('Packet too long', 0x02000000, 4),
  packet_flags_packet_too_short_error: bit('Packet too short', 0x04000000, 4),
  packet_flags_wrong_inter_frame_gap_error: bit('Wrong gap between frames', 0x08000000, 4),
  packet_flags_unaligned_frame_error: bit('Unaligned frame', 0x10000000, 4),
  packet_flags_start_frame_delimiter_error: bit('Start frame delimiter error', 0x20000000, 4),
  packet_flags_preamble_error: bit('Preamble error', 0x40000000, 4),
  packet_flags_symbol_error: bit('Symbol error', 0x80000000, 4),
});
const F = fields('frame', {
  comment: text('Comment'),
  packet_flags: u32('Packet flags', { base: 'hex' }),
  drop_count: u64('Packets dropped before this one'),
  packet_id: u64('Packet id'),
  interface_queue: u32('Interface queue'),
});

function addFlags(c: Cursor, flags: number): void {
  const { buffer } = c;
  const packet = packetOf(c);
  const whole = c.add(F.packet_flags, flags, 0, 0);
  const word = Uint8Array.of(flags >>> 24, flags >>> 16, flags >>> 8, flags);
  for (const part of Object.values(FLAG_PARTS)) packet.record(whole, 0, part, part.decode(word, 0), buffer, 0, 0);
}

/** Records what the file says of a frame, in the frame's own layer. */
export function addAnnotationFields(c: Cursor, { comments, flags, dropCount, packetId, queue }: Annotations): void {
  for (const comment of comments) c.add(F.comment, comment, 0, 0);
  if (flags !== undefined) addFlags(c, flags);
  if (dropCount !== undefined) c.add(F.drop_count, dropCount, 0, 0);
  if (packetId !== undefined) c.add(F.packet_id, packetId, 0, 0);
  if (queue !== undefined) c.add(F.interface_queue, queue, 0, 0);
}
