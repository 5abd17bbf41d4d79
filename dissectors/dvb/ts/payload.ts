import { type Cursor, fields, malformed, octets, rule, state, Table, u8 } from '../../../shared/dissection/index.ts';
import { type LineEvent, type LineStream, OUT_OF_STEP } from '../../../shared/streams/line-stream.ts';
import { Pieces } from '../../../shared/streams/pieces.ts';
import { loseUnit, readUnits, type UnitFormat } from '../../../shared/streams/pointers.ts';
import { Ballot } from '../common/ballot.ts';
import { CARRIER } from '../common/stream.ts';
import { isEnd, measureSndu, snduEvidence } from '../sndu/layout.ts';
import { callSndu, LENGTH_ERROR, ule } from '../sndu/ule.ts';
import { mpe } from './mpe.ts';
import { isStuffing, measureSection, section, sectionEvidence } from './section.ts';

// With the unit start indicator set, SNDUs and sections are preceded by pointer:8. PES packets start with 000001.

const OPAQUE = 0;
const SNDUS = 1;
const SECTIONS = 2;
const PES_START_CODE = 0x000001;
/** What a payload must outweigh to be more than opaque data. */
const OPAQUE_BITS = 3;
const LARGEST_ULE_POINTER = 181;

/** For `-d mp2t.pid==N,ule`; nothing is bound, as a PID's content is found by looking at it. */
const pids = new Table('mp2t.pid', 'PID', { hexDigits: 4, bits: 13 });

const F = fields('mp2t', {
  pointer: u8('Pointer'),
  stuff_bytes: octets('Stuffing'),
  payload: octets('Payload'),
});
const BAD_POINTER: LineEvent = {
  rule: rule('mp2t.pointer_too_large', 'error', 'The payload pointer is illegal', 'RFC 4326 §7', OUT_OF_STEP),
  counter: 'Payload pointer errors',
};
const ADAPTED: LineEvent = {
  rule: rule('mp2t.afc.in_ule', 'error', 'A ULE packet has an adaptation field, and is discarded', 'RFC 4326 §3'),
  counter: 'Packets with an adaptation field',
};
const SLICED = {
  pieces: new Pieces('mp2t.msg', 'reassembled.in', 'RFC 4326 §7'),
  padding: {
    field: F.stuff_bytes,
    octet: 0xff,
    bad: {
      rule: rule('mp2t.stuff_bytes.bad', 'warning', 'Padding is not 0xff', 'RFC 4326 §6.2'),
      counter: 'Padding errors',
    },
  },
  idle: {
    rule: rule('mp2t.idle', 'note', 'Skipped in the Idle state', 'RFC 4326 §7.1', OUT_OF_STEP),
    counter: 'Payloads skipped in the Idle state',
  },
  delimiting: {
    rule: rule('mp2t.delimiting', 'error', 'Delimiting error', 'RFC 4326 §7.2.1', OUT_OF_STEP),
    counter: 'Delimiting errors',
  },
};
const SNDU_UNITS: UnitFormat = {
  ...SLICED,
  noun: 'SNDU',
  badLength: LENGTH_ERROR,
  isPadding: isEnd,
  measure: measureSndu,
};
const SECTION_UNITS: UnitFormat = {
  ...SLICED,
  noun: 'section',
  badLength: {
    rule: malformed('mp2t.section_too_long', 'A section is longer than 4,096 octets', 'ISO/IEC 13818-1 §2.4.4'),
    counter: 'Section length errors',
  },
  isPadding: isStuffing,
  measure: measureSection,
};

const BALLOT = state(() => new Ballot(3));

function contentOf(c: Cursor, stream: LineStream, pid: number, starts: boolean): number {
  const chosen = c.route(pids, pid)?.protocol;
  if (chosen) return chosen === ule ? SNDUS : chosen === section || chosen === mpe ? SECTIONS : OPAQUE;
  return c.remember(() => {
    const ballot = stream.state(BALLOT);
    if (starts && c.available > 0 && ballot.isOpen()) {
      const { bytes, captured } = c;
      const first = c.pos + 1 + c.look();
      const isPes = c.look(0, 3) === PES_START_CODE;
      ballot.cast(
        isPes
          ? [24, 0, 0]
          : [OPAQUE_BITS, snduEvidence(bytes, first, captured), sectionEvidence(bytes, first, captured)],
      );
    }
    return ballot.leader;
  });
}

/** Shows the rest as payload that is not decoded. */
export function skipPayload(c: Cursor): void {
  c.rest(F.payload);
}

/** Decodes the payload of one packet of a PID; `adapted` says that an adaptation field came before it. */
export function readPayload(c: Cursor, stream: LineStream, pid: number, starts: boolean, adapted: boolean): void {
  const content = contentOf(c, stream, pid, starts);
  if (content === SNDUS && adapted) {
    stream.flag(c, ADAPTED, undefined, c.start + 3, 1);
    if (c.remaining > 0) loseUnit(c, stream, `the packet in frame ${c.frame.number} was discarded`);
  }
  if (content === OPAQUE || (content === SNDUS && adapted) || c.remaining === 0) {
    skipPayload(c);
    return;
  }
  const pointer = starts ? c.read(F.pointer) : undefined;
  const largest = content === SNDUS ? Math.min(LARGEST_ULE_POINTER, c.remaining) : c.remaining - 1;
  if (pointer !== undefined && pointer > largest) {
    stream.flag(c, BAD_POINTER, `${pointer} is more than ${largest}`);
    loseUnit(c, stream, `the pointer in frame ${c.frame.number} is illegal`);
    skipPayload(c);
  } else if (content === SNDUS) {
    readUnits(c, stream, SNDU_UNITS, pointer, (unit) => callSndu(unit, stream));
  } else {
    readUnits(c, stream, SECTION_UNITS, pointer, (unit) => {
      unit.tell(CARRIER, stream);
      unit.call(section);
    });
  }
}
