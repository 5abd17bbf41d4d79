import { DVB_CRC8 } from '../../../shared/checksum/crcs.ts';
import { type Cursor, choiceSetting, readUint, state } from '../../../shared/dissection/index.ts';
import type { LineStream } from '../../../shared/streams/line-stream.ts';
import { Ballot } from '../common/ballot.ts';
import { endOfRun } from '../common/fill.ts';
import { gseEvidence } from '../gse/layout.ts';
import { INLINE_HEADER, pointerOf } from '../gule/gule.ts';
import { isEnd, measureSndu, snduEvidence } from '../sndu/layout.ts';
import { CONTINUOUS, frameSize, HEADER_SIZE, SYNC_AT, SYNCD_AT } from './header.ts';

// No field says what a generic continuous stream carries, so each reading is tried and weighed.

const ENCAPSULATIONS = ['gse', 'gule-bbheader', 'gule-inline'] as const;
export type Encapsulation = (typeof ENCAPSULATIONS)[number];

const ENCAPSULATION = choiceSetting('dvb-s2_bb.encapsulation', 'What a generic continuous stream carries', [
  'detect',
  ...ENCAPSULATIONS,
  'none',
]);

const END_INDICATOR_BITS = 12;

const BALLOT = state(() => new Ballot(ENCAPSULATIONS.length));

/** The evidence for a GULE payload with the pointer that stands at `pointerAt`, given `ifLegal` for its header. */
function guleEvidence(bytes: Uint8Array, pointerAt: number, payload: number, end: number, ifLegal: number): number {
  const pointer = pointerOf(readUint(bytes, pointerAt, 2));
  if (pointer === undefined) return ifLegal;
  const first = payload + pointer;
  if (first > end) return 0;
  if (end - first >= 2 && endOfRun(bytes, first, end, 0xff) === end) return ifLegal + END_INDICATOR_BITS;
  // A length that is merely valid settles a tie with GSE packets that do not fit.
  return (
    ifLegal + snduEvidence(bytes, first, end) + (!isEnd(bytes, first, end) && measureSndu(bytes, first) > 0 ? 1 : 0)
  );
}

/** The bits that speak for each encapsulation in the frame with this header, of which the octets up to `limit` exist. */
function weigh(bytes: Uint8Array, header: number, limit: number): number[] {
  const data = header + HEADER_SIZE;
  const end = Math.min(limit, header + frameSize(bytes, header));
  // GSE has no use for SYNC and SYNCD.
  const usesSync = readUint(bytes, header + SYNC_AT, 3) !== 0;
  const payload = data + INLINE_HEADER;
  const hasHeader = payload <= end && DVB_CRC8.compute(bytes, data, payload) === 0;
  // Zeros satisfy the CRC-8, and are also GSE padding.
  const headerBits = hasHeader && readUint(bytes, data, 4) !== 0 ? 10 : 0;
  return [
    gseEvidence(bytes, data, end),
    guleEvidence(bytes, header + SYNCD_AT, data, end, usesSync ? 2 : 0),
    hasHeader ? guleEvidence(bytes, data + 1, payload, end, headerBits) : 0,
  ];
}

/** The reading that most speaks for in one frame, and by how many bits. */
export function bestReading(bytes: Uint8Array, header: number, limit: number): [Encapsulation, number] {
  const bits = bytes[header] >> 6 === CONTINUOUS ? weigh(bytes, header, limit) : [0];
  const best = Math.max(...bits);
  return [ENCAPSULATIONS[bits.indexOf(best)], best];
}

/** What the data field after this header carries, by the setting or by all that its stream has shown. */
export function encapsulationOf(c: Cursor, stream: LineStream, header: number): Encapsulation | 'none' {
  const chosen = c.setting(ENCAPSULATION);
  if (chosen !== 'detect') return chosen;
  return ENCAPSULATIONS[
    c.remember(() => {
      const ballot = stream.state(BALLOT);
      if (ballot.isOpen()) ballot.cast(weigh(c.bytes, header, c.captured));
      return ballot.leader;
    })
  ];
}
