import { readUint, TOO_LONG } from '../../../shared/dissection/index.ts';
import { BPV6_OUTLINE } from '../bpv6/outline.ts';
import { BPV7_OUTLINE } from '../bpv7/outline.ts';
import { sdnvEnd } from '../sdnv.ts';
import { messageEnd, NO_MESSAGE } from './sizes.ts';
import {
  ACK,
  type Dialect,
  DRAFT,
  END,
  MAGIC,
  RFC_9174,
  SEGMENT,
  START,
  UNKNOWN,
  VERSION_3,
  XFER_INIT,
} from './wire.ts';

// Nothing marks the start of a message, so after lost octets one is known by what is unlikely in bundle data.

/** So many octets of short messages, such as acknowledgements, may come together. */
const SHORT_RUN = 64;

const isSmall = (bytes: Uint8Array, at: number): boolean => readUint(bytes, at, 4) === 0;

/** A transfer message with an ID below 2^32, and a length from 1 to 2^32. */
function isTransferMessage(dialect: Dialect, bytes: Uint8Array, at: number, end: number): boolean {
  const type = bytes[at];
  const isInit = type === XFER_INIT && dialect !== RFC_9174;
  if (!isInit && ((type !== SEGMENT && type !== ACK) || bytes[at + 1] > (START | END))) return false;
  const idAt = at + (isInit ? 1 : 2);
  if (idAt + 16 > end || !isSmall(bytes, idAt)) return false;
  const hasLengthAt = (place: number): boolean =>
    place + 8 <= end && isSmall(bytes, place) && !isSmall(bytes, place + 4);
  if (type !== SEGMENT || !(bytes[at + 1] & START) || dialect === DRAFT) return hasLengthAt(idAt + 8);
  return hasLengthAt(idAt + 12 + readUint(bytes, idAt + 8, 4)) || (dialect === UNKNOWN && hasLengthAt(idAt + 8));
}

/** A first segment of version 3, with the start of a bundle in it. */
function isFirstDataSegment(bytes: Uint8Array, at: number, end: number): boolean {
  if ((bytes[at] | END) !== ((SEGMENT << 4) | START | END)) return false;
  const data = sdnvEnd(bytes, at + 1, end);
  return data !== TOO_LONG && (BPV6_OUTLINE.startsAt(bytes, data, end) || BPV7_OUTLINE.startsAt(bytes, data, end));
}

function isShortRun(dialect: Dialect, bytes: Uint8Array, at: number, end: number): boolean {
  if (end - at > SHORT_RUN) return false;
  let next = at;
  while (next !== NO_MESSAGE && next < end) next = messageEnd(dialect, bytes, next, end);
  return next === end;
}

/** Where the next message seems to start, or `end`. Without a version, any is looked for. */
export function findMessage(bytes: Uint8Array, from: number, end: number, version: number, dialect: Dialect): number {
  const [may3, may4] = [version !== 4, version !== 3];
  if (may3 && isShortRun(VERSION_3, bytes, from, end)) return from;
  if (
    may4 &&
    (dialect === UNKNOWN ? ([DRAFT, RFC_9174] as const) : [dialect]).some((one) => isShortRun(one, bytes, from, end))
  )
    return from;
  if (from + 4 <= end && readUint(bytes, from, 4) === MAGIC) return from;
  for (let at = from; at < end; at++) {
    const first = bytes[at];
    if (
      first <= XFER_INIT
        ? may4 && first > 0 && isTransferMessage(dialect, bytes, at, end)
        : may3 && isFirstDataSegment(bytes, at, end)
    )
      return at;
  }
  return end;
}
