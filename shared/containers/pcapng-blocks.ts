import type { Frame, Link, RecordOption } from '../dissection/frame.ts';
import { utf8Text } from '../text/format.ts';
import { viewOf } from '../text/octets.ts';

// Every block: type:32 total_length:32, body, total_length:32. A body ends with options: code:16 length:16, value.

export const BLOCK = {
  section: 0x0a0d0d0a,
  interface: 1,
  obsoletePacket: 2,
  simplePacket: 3,
  nameResolution: 4,
  statistics: 5,
  enhancedPacket: 6,
  secrets: 10,
  copyableCustom: 0xbad,
} as const;
export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
export const COMMENT_OPTION = 1;
export const PACKET_OPTION = {
  flags: 2,
  hash: 3,
  dropCount: 4,
  packetId: 5,
  queue: 6,
  /** These two are in the range for local use: a frame's note, and the rest of a frame too long for other programs. */
  note: 0xc446,
  rest: 0xc447,
} as const;
/** A piece of a frame's rest starts with this, as others may use the option's number too. */
export const REST_MAGIC: Uint8Array = Uint8Array.of(0x64, 0x66, 0x72, 0x01);
export const FCS_SHIFT = 5;
export const INTERFACE_OPTION = {
  name: 2,
  description: 3,
  resolution: 9,
  filter: 11,
  fcsLength: 13,
  timeOffset: 14,
} as const;

export interface Interface extends Link {
  readonly littleEndian: boolean;
  readonly snapLength: number;
  readonly unitsPerSecond: bigint;
  /** The same as a number, where times can be split without a bigint; otherwise 0. */
  readonly smallUnitsPerSecond: number;
  readonly timeOffset: number;
  readonly fcsLength: number;
}

export function padded(length: number): number {
  return Math.ceil(length / 4) * 4;
}

/** The options of a whole block, from `start`. Name records have the same shape. */
export function optionsOf(block: Uint8Array, start: number, littleEndian: boolean): RecordOption[] {
  const view = viewOf(block);
  const options: RecordOption[] = [];
  const end = block.length - 4;
  for (let at = start; at + 4 <= end; ) {
    const code = view.getUint16(at, littleEndian);
    const length = view.getUint16(at + 2, littleEndian);
    if (code === 0 || at + 4 + length > end) break;
    options.push({ code, value: block.subarray(at + 4, at + 4 + length) });
    at += 4 + padded(length);
  }
  return options;
}

export function optionText(value: Uint8Array): string {
  const end = value.indexOf(0);
  return utf8Text(value, 0, end < 0 ? value.length : end);
}

// Body: link_type:16 reserved:16 snap_length:32, options
export function readInterface(
  block: Uint8Array,
  littleEndian: boolean,
  interfaceId: number,
  section: number,
): Interface {
  const view = viewOf(block);
  const options = optionsOf(block, 16, littleEndian);
  const find = (code: number): Uint8Array | undefined => options.find((option) => option.code === code)?.value;
  const textOf = (code: number): string => optionText(find(code) ?? new Uint8Array(0));
  const resolution = find(INTERFACE_OPTION.resolution)?.[0] ?? 6;
  const unitsPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
  const offset = find(INTERFACE_OPTION.timeOffset);
  const fcs = find(INTERFACE_OPTION.fcsLength)?.[0] ?? -1;
  return {
    type: view.getUint16(8, littleEndian),
    timeDigits: unitsPerSecond > 1_000_000n ? 9 : 6,
    interfaceId,
    section,
    name: textOf(INTERFACE_OPTION.name),
    description: textOf(INTERFACE_OPTION.description),
    littleEndian,
    snapLength: view.getUint32(12, littleEndian),
    unitsPerSecond,
    smallUnitsPerSecond: resolution <= 9 ? Number(unitsPerSecond) : 0,
    timeOffset: offset?.length === 8 ? Number(viewOf(offset).getBigInt64(0, littleEndian)) : 0,
    // The specification counts bits here, but its own example, and some writers, count octets.
    fcsLength: fcs >= 8 ? fcs >> 3 : fcs,
  };
}

export function setTime(frame: Frame, link: Interface, high: number, low: number): void {
  const units = link.smallUnitsPerSecond;
  if (units === 0) {
    const stamp = (BigInt(high) << 32n) | BigInt(low);
    frame.seconds = Number(stamp / link.unitsPerSecond) + link.timeOffset;
    frame.nanos = Number(((stamp % link.unitsPerSecond) * 1_000_000_000n) / link.unitsPerSecond);
    return;
  }
  // Long division in 16-bit digits: every step is a whole number below 2^53, so it is exact.
  const upper = high * 0x10000 + (low >>> 16);
  const upperSeconds = Math.floor(upper / units);
  const lower = (upper - upperSeconds * units) * 0x10000 + (low & 0xffff);
  const lowerSeconds = Math.floor(lower / units);
  frame.seconds = upperSeconds * 0x10000 + lowerSeconds + link.timeOffset;
  frame.nanos = (lower - lowerSeconds * units) * (1e9 / units);
}
