import type { Annotations, Frame, RecordOption } from '../dissection/frame.ts';
import { concatenated, viewOf } from '../text/octets.ts';
import { isNote } from './frame-note.ts';
import {
  BLOCK,
  COMMENT_OPTION,
  FCS_SHIFT,
  type Interface,
  optionsOf,
  optionText,
  PACKET_OPTION,
  padded,
  REST_MAGIC,
} from './pcapng-blocks.ts';

const UNKNOWN_DROPS = 0xffff;

function isRest({ code, value }: RecordOption): boolean {
  return code === PACKET_OPTION.rest && REST_MAGIC.every((octet, i) => value[i] === octet);
}

function annotationsOf(options: readonly RecordOption[], littleEndian: boolean): Annotations {
  const found: Annotations = { comments: [], options: [] };
  for (const option of options) {
    const { code, value } = option;
    if (code === PACKET_OPTION.note && isNote(value)) found.note = value;
    else if (!isRest(option)) found.options.push(option);
    if (code === COMMENT_OPTION) found.comments.push(optionText(value));
    else if (value.length === 4) {
      if (code === PACKET_OPTION.flags) found.flags = viewOf(value).getUint32(0, littleEndian);
      if (code === PACKET_OPTION.queue) found.queue = viewOf(value).getUint32(0, littleEndian);
    } else if (value.length === 8) {
      if (code === PACKET_OPTION.dropCount) found.dropCount = viewOf(value).getBigUint64(0, littleEndian);
      if (code === PACKET_OPTION.packetId) found.packetId = viewOf(value).getBigUint64(0, littleEndian);
    }
  }
  return found;
}

/** Sets a frame's data, annotations and FCS length from its block, whose lengths have been checked. */
export function readContent(frame: Frame, bytes: Uint8Array, view: DataView, pos: number, length: number): void {
  const { littleEndian, snapLength, fcsLength } = frame.link as Interface;
  const type = view.getUint32(pos, littleEndian);
  frame.fcsLength = fcsLength;
  if (type === BLOCK.simplePacket) {
    const onWire = view.getUint32(pos + 8, littleEndian);
    frame.bytes = bytes.subarray(pos + 12, pos + 12 + Math.min(onWire, snapLength || onWire, length - 16));
    return;
  }
  const captured = view.getUint32(pos + 20, littleEndian);
  const drops = type === BLOCK.obsoletePacket ? view.getUint16(pos + 10, littleEndian) : UNKNOWN_DROPS;
  frame.bytes = bytes.subarray(pos + 28, pos + 28 + captured);
  if (32 + padded(captured) >= length && drops === UNKNOWN_DROPS) return;

  const options = optionsOf(bytes.subarray(pos, pos + length), 28 + padded(captured), littleEndian);
  const annotations = annotationsOf(options, littleEndian);
  if (drops !== UNKNOWN_DROPS) annotations.dropCount = BigInt(drops);
  frame.annotations = annotations;
  frame.fcsLength = ((annotations.flags ?? 0) >> FCS_SHIFT) & 15 || fcsLength;
  const rest = options.filter(isRest).map(({ value }) => value.subarray(REST_MAGIC.length));
  frame.bytes = concatenated([frame.bytes, ...rest]);
}
