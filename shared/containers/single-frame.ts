import type { Link } from '../dissection/frame.ts';
import { CaptureError } from '../errors.ts';
import { type FrameReader, MAX_RECORD_SIZE } from '../input/format.ts';
import type { Input } from '../input/input.ts';

/** Reads a whole input as one frame: a bare packet saved to a file. */
export function singleFrameReader(input: Input, link: Link): FrameReader {
  return {
    next(frame) {
      if (!input.need(1)) return 'end';
      for (let size = 1 << 16; input.need(size + 1); size *= 4) {
        if (size >= MAX_RECORD_SIZE)
          throw new CaptureError(`The input is larger than one frame can be (${MAX_RECORD_SIZE} octets).`);
      }
      frame.offset = input.offset;
      frame.bytes = input.peek(input.available);
      frame.length = frame.bytes.length;
      frame.storedLength = frame.length;
      frame.link = link;
      input.pos = input.end;
      return 'frame';
    },
    restore(frame, stored) {
      frame.bytes = stored;
    },
  };
}
