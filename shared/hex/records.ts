import type { Link } from '../dissection/frame.ts';
import { CaptureError } from '../errors.ts';
import { type ByteSource, chunkSource } from '../input/byte-source.ts';
import type { FrameReader } from '../input/format.ts';
import type { Input } from '../input/input.ts';
import { type Break, Collector, type TextPacket, type TextProblem } from './collector.ts';
import { LineSplitter } from './lines.ts';
import { lineReader, type TextStyle } from './survey.ts';

// Packets read from text travel as records, so that they can be spooled and indexed like those of any file:
// length:32 flags:32 seconds:f64 nanos:32, data

const HEADER_SIZE = 20;
const TIMED = 1;
const TEXT_CHUNK = 1 << 16;

export interface TextPlan {
  readonly encoding: string;
  readonly style: TextStyle;
  readonly splitAt: Break;
}

export function problemText({ line, column, message }: TextProblem): string {
  return `Line ${line}, column ${column}: ${message}.`;
}

/** A stream of what `encode` makes of each packet in a text. Faults in the text are thrown once all of it is read. */
export function textSource(
  input: Input,
  { encoding, style, splitAt }: TextPlan,
  encode: (packet: TextPacket) => Uint8Array,
): ByteSource {
  const decoder = new TextDecoder(encoding);
  const out = new Collector(splitAt, false);
  const lines = new LineSplitter(lineReader(style, out));
  let ready: TextPacket[] = [];
  let ended = false;
  return chunkSource(() => {
    while (ready.length === 0 && !ended) {
      ended = !input.need(1) && !input.starved;
      if (input.starved) return undefined;
      lines.push(decoder.decode(ended ? undefined : input.takeChunk(TEXT_CHUNK), { stream: !ended }));
      if (ended) {
        lines.end();
        out.end();
      }
      ready = out.packets.splice(0).reverse();
    }
    const packet = ready.pop();
    if (packet) return encode(packet);
    if (input.failure) throw input.failure;
    if (out.problemCount === 0) return undefined;
    const shown = out.problems.slice(0, 3);
    const others =
      out.problemCount > shown.length ? ` There are ${out.problemCount - shown.length} more such faults.` : '';
    throw new CaptureError(shown.map(problemText).join(' ') + others);
  }, input);
}

export function toRecord({ bytes, time }: TextPacket): Uint8Array {
  const record = new Uint8Array(HEADER_SIZE + bytes.length);
  const view = new DataView(record.buffer);
  view.setUint32(0, bytes.length);
  view.setUint32(4, time ? TIMED : 0);
  view.setFloat64(8, time?.seconds ?? 0);
  view.setUint32(16, time?.nanos ?? 0);
  record.set(bytes, HEADER_SIZE);
  return record;
}

/** `linkOf` chooses each packet's first layer. */
export function recordReader(input: Input, linkOf: (bytes: Uint8Array, timed: boolean) => Link): FrameReader {
  return {
    next(frame) {
      if (!input.need(HEADER_SIZE)) return 'end';
      frame.length = input.view.getUint32(input.pos);
      frame.storedLength = HEADER_SIZE + frame.length;
      if (!input.need(frame.storedLength)) return 'end';
      const { view, pos } = input;
      frame.offset = input.offset;
      frame.seconds = view.getFloat64(pos + 8);
      frame.nanos = view.getUint32(pos + 16);
      frame.bytes = input.bytes.subarray(pos + HEADER_SIZE, pos + frame.storedLength);
      frame.link = linkOf(frame.bytes, view.getUint32(pos + 4) === TIMED);
      input.pos += frame.storedLength;
      return 'frame';
    },
    restore(frame, stored) {
      frame.bytes = stored.subarray(HEADER_SIZE);
    },
  };
}
