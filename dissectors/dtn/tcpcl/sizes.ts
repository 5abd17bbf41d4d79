import { readUint, TOO_LONG } from '../../../shared/dissection/index.ts';
import { sdnvAt, sdnvEnd } from '../sdnv.ts';
import {
  ACK,
  type Dialect,
  HAS_DELAY,
  HAS_REASON,
  KEEPALIVE,
  lengthAt,
  REFUSE,
  RFC_9174,
  RFC_REJECT,
  SEGMENT,
  SESS_INIT,
  SHUTDOWN,
  START,
  VERSION_3,
  XFER_INIT,
} from './wire.ts';

// Each function gives where something ends. A place past `end` says only that it reaches at least that far.

export const NO_MESSAGE = -1;
/** A longer length is taken for damage, so that it does not swallow the rest of the connection. */
const MAX_LENGTH = 2 ** 32 - 1;

/** Passes a length of 2, 4 or 8 octets and what it counts. */
export function countedEnd(bytes: Uint8Array, at: number, end: number, size: number): number {
  if (at + size > end) return at + size;
  const length = size === 8 ? lengthAt(bytes, at) : readUint(bytes, at, size);
  return length > MAX_LENGTH ? NO_MESSAGE : at + size + length;
}

export function sdnvCountedEnd(bytes: Uint8Array, at: number, end: number): number {
  const next = sdnvEnd(bytes, at, end);
  if (next > end) return next;
  return next === TOO_LONG || sdnvAt(bytes, at) > MAX_LENGTH ? NO_MESSAGE : next + sdnvAt(bytes, at);
}

function version3End(bytes: Uint8Array, at: number, end: number): number {
  const first = bytes[at];
  switch (first >> 4) {
    case SEGMENT:
      return sdnvCountedEnd(bytes, at + 1, end);
    case ACK:
    case XFER_INIT:
      return sdnvEnd(bytes, at + 1, end);
    case REFUSE:
    case KEEPALIVE:
      return at + 1;
    case SHUTDOWN: {
      const next = at + (first & HAS_REASON ? 2 : 1);
      return first & HAS_DELAY ? sdnvEnd(bytes, next, end) : next;
    }
    default:
      return NO_MESSAGE;
  }
}

function dataLengthAt(dialect: Dialect, bytes: Uint8Array, at: number, end: number): number {
  const hasItems = dialect === RFC_9174 && at + 1 < end && bytes[at + 1] & START;
  return hasItems ? countedEnd(bytes, at + 10, end, 4) : at + 10;
}

/** Whether this is a segment with all of its header there, so that `messageEnd` is exact even past `end`. */
export function hasSegmentHeader(dialect: Dialect, bytes: Uint8Array, at: number, end: number): boolean {
  if (dialect === VERSION_3) return bytes[at] >> 4 === SEGMENT && sdnvEnd(bytes, at + 1, end) <= end;
  return bytes[at] === SEGMENT && dataLengthAt(dialect, bytes, at, end) + 8 <= end;
}

export function messageEnd(dialect: Dialect, bytes: Uint8Array, at: number, end: number): number {
  if (dialect === VERSION_3) return version3End(bytes, at, end);
  const isRfc = dialect === RFC_9174;
  const flags = at + 1 < end ? bytes[at + 1] : 0;
  switch (bytes[at]) {
    case SEGMENT:
      return countedEnd(bytes, dataLengthAt(dialect, bytes, at, end), end, 8);
    case ACK:
      return at + 18;
    case REFUSE:
      return at + 10;
    case KEEPALIVE:
      return at + 1;
    case SHUTDOWN:
      return isRfc ? at + 3 : at + 2 + (flags & HAS_REASON ? 1 : 0) + (flags & HAS_DELAY ? 2 : 0);
    case RFC_REJECT:
      return at + (isRfc ? 3 : 17);
    case SESS_INIT:
      return isRfc ? countedEnd(bytes, countedEnd(bytes, at + 19, end, 2), end, 4) : at + 3;
    default:
      return NO_MESSAGE;
  }
}
