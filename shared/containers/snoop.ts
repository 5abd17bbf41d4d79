import { CaptureError } from '../errors.ts';
import { type Container, corrupt, cutOff, type FrameReader, hasRecord, needRecord } from '../input/format.ts';
import type { Input } from '../input/input.ts';
import { ADVICE } from '../text/advice.ts';
import { utf8Text } from '../text/format.ts';

// RFC 1761, big-endian. File: "snoop\0\0\0" version:32 link:32
// Record: wire_length:32 captured_length:32 record_length:32 drops:32 seconds:32 microseconds:32, data, padding

const MAGIC = 'snoop\0\0\0';
const FILE_HEADER_SIZE = 16;
const RECORD_HEADER_SIZE = 24;
/** The pcap link type for each of snoop's. */
const LINK_TYPES: Readonly<Record<number, number>> = { 0: 1, 2: 6, 4: 1, 8: 10, 18: 123 };

function open(input: Input): FrameReader {
  if (!input.need(FILE_HEADER_SIZE)) throw cutOff(input, 'the file header', FILE_HEADER_SIZE);
  const snoopLink = input.view.getUint32(input.pos + 12);
  if (!(snoopLink in LINK_TYPES)) {
    throw new CaptureError(
      `This snoop file has link type ${snoopLink}, which Deframe does not read. ${ADVICE.convert.command}`,
    );
  }
  const link = { type: LINK_TYPES[snoopLink], timeDigits: 6 };
  input.pos += FILE_HEADER_SIZE;
  return {
    linkType: link.type,
    next(frame) {
      if (!hasRecord(input, RECORD_HEADER_SIZE)) return 'end';
      const captured = input.view.getUint32(input.pos + 4);
      const length = input.view.getUint32(input.pos + 8);
      if (length < RECORD_HEADER_SIZE + captured)
        throw corrupt(input, `a packet of ${captured} octets does not fit its record of ${length}`);
      needRecord(input, frame, length);
      const { view, pos } = input;
      const micros = view.getUint32(pos + 20);
      frame.storedLength = RECORD_HEADER_SIZE + captured;
      frame.length = view.getUint32(pos);
      frame.seconds = view.getUint32(pos + 16) + Math.floor(micros / 1e6);
      frame.nanos = (micros % 1e6) * 1000;
      frame.bytes = input.bytes.subarray(pos + RECORD_HEADER_SIZE, pos + frame.storedLength);
      frame.link = link;
      input.pos += length;
      return 'frame';
    },
    restore(frame, stored) {
      frame.bytes = stored.subarray(RECORD_HEADER_SIZE);
    },
  };
}

export const snoop: Container = {
  name: 'snoop',
  matches: (input) => utf8Text(input.peek(MAGIC.length)) === MAGIC,
  open,
};
