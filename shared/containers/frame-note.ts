import type { Frame } from '../dissection/frame.ts';
import { utf8Text } from '../text/format.ts';
import { concatenated } from '../text/octets.ts';
import { padded, viewOf } from './pcapng-blocks.ts';

// What a framer saw has no place in pcap or pcapng, and without it a frame would be judged differently when it is
// read back. So a written frame carries a note, which other programs pass over. Big-endian:
//
//   "dfn" version:8 untimed:8 fcs_length:8 (signed) reserved:16 framing:32 seed:f64 gap:f64, the way in as text
//
// A frame with a link type of its own has the note in a pcapng option. Any other is wrapped as an exported PDU:
//
//   12:16 length:16 protocol's name    0x4446:16 length:16 note    0:32    the frame

export const EXPORTED_PDU = 252;
const MAGIC = 0x64666e01;
const FIXED_SIZE = 28;
const PROTOCOL_NAME_TAG = 12;
const NOTE_TAG = 0x4446;
const TAG_HEADER_SIZE = 4;
const UTF8 = new TextEncoder();

export interface FrameNote extends Pick<Frame, 'fcsLength' | 'framing' | 'seed' | 'gap'> {
  /** A protocol's name, and after a slash one of its `entrances`; empty where the link type decides. */
  readonly wayIn: string;
  readonly untimed: boolean;
}

export function writeNote({ untimed, fcsLength, framing, seed, gap, wayIn }: FrameNote): Uint8Array {
  const bytes = new Uint8Array(FIXED_SIZE + padded(wayIn.length));
  const view = viewOf(bytes);
  view.setUint32(0, MAGIC);
  view.setUint8(4, Number(untimed));
  view.setInt8(5, fcsLength);
  view.setUint32(8, framing);
  view.setFloat64(12, seed);
  view.setFloat64(20, gap);
  UTF8.encodeInto(wayIn, bytes.subarray(FIXED_SIZE));
  return bytes;
}

export function isNote(bytes: Uint8Array): boolean {
  return bytes.length >= FIXED_SIZE && viewOf(bytes).getUint32(0) === MAGIC;
}

const wholeOrZero = (value: number): number => (Number.isSafeInteger(value) && value > 0 ? value : 0);

export function readNote(bytes: Uint8Array): FrameNote {
  const view = viewOf(bytes);
  const end = bytes.indexOf(0, FIXED_SIZE);
  return {
    untimed: bytes[4] === 1,
    fcsLength: Math.max(-1, view.getInt8(5)),
    framing: view.getUint32(8),
    seed: wholeOrZero(view.getFloat64(12)),
    gap: wholeOrZero(view.getFloat64(20)),
    wayIn: utf8Text(bytes, FIXED_SIZE, end < 0 ? bytes.length : end),
  };
}

function tag(type: number, value: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(TAG_HEADER_SIZE + padded(value.length));
  viewOf(bytes).setUint32(0, type * 0x10000 + padded(value.length));
  bytes.set(value, TAG_HEADER_SIZE);
  return bytes;
}

/** What goes before a frame that has no link type. */
export function wrapping(protocol: string, note: Uint8Array): Uint8Array {
  const end = new Uint8Array(TAG_HEADER_SIZE);
  return concatenated([tag(PROTOCOL_NAME_TAG, UTF8.encode(protocol)), tag(NOTE_TAG, note), end]);
}

/** The note and the length of a `wrapping` that these octets start with. */
export function findWrapping(bytes: Uint8Array): { note: Uint8Array; length: number } | undefined {
  const view = viewOf(bytes);
  const after = (at: number, type: number): number =>
    at + TAG_HEADER_SIZE <= bytes.length && view.getUint16(at) === type
      ? at + TAG_HEADER_SIZE + view.getUint16(at + 2)
      : Number.POSITIVE_INFINITY;
  const noteTag = after(0, PROTOCOL_NAME_TAG);
  const endTag = after(noteTag, NOTE_TAG);
  const length = after(endTag, 0);
  const note = bytes.subarray(noteTag + TAG_HEADER_SIZE, endTag);
  return length <= bytes.length && isNote(note) ? { note, length } : undefined;
}
