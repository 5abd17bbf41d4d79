import { sndu } from '../samples/wire/dvb.ts';
import { OUTBOUND, udpDatagram } from '../samples/wire/internet.ts';
import { octets, type Part, seeded } from '../samples/wire/octets.ts';
import type { DecodeOptions } from '../shared/decoding/options.ts';
import { type Decoded, decodeFile } from './decode.ts';

export const NPA = '020000000001';
export const OTHER_NPA = '020000000002';
/** An ICMP echo request of 28 octets, with IP ID 1. */
export const PING = '4500001c0001000040018ea9c0000201c6336402 0800f7fd00010001';

/** An IPv4 datagram of this size, known by its ID. */
export function datagram(id: number, size: number): Uint8Array {
  return udpDatagram(seeded(id).octets(size - 28), OUTBOUND, { id });
}

/** An addressed SNDU of this size in all, around such a datagram. */
export function numbered(id: number, size: number, npa: string = NPA): Uint8Array {
  return sndu(0x0800, datagram(id, size - 14), npa);
}

/** The IDs of the datagrams that each frame delivers. */
export function delivered(frames: readonly Decoded[]): number[][] {
  return frames.map((frame) => frame.items('ip.id').map(({ value }) => Number(value)));
}

/** Decodes a raw recording, and gathers what the tests of a receiver look at. */
export function receive(as: string | undefined, parts: readonly Part[], options: DecodeOptions = {}) {
  const { frames, capture } = decodeFile(octets(...parts), { as, ...options });
  const { line } = capture.session;
  return {
    frames,
    capture,
    ids: delivered(frames),
    /** As "frame rule". */
    findings: frames.flatMap(({ findings }, i) => findings.map((name) => `${i + 1} ${name}`)),
    gaps: line.gaps.map(({ offset, length }) => [offset, length]),
    counts: (stream: string) => Object.fromEntries(line.counters.get(stream) ?? []),
  };
}
