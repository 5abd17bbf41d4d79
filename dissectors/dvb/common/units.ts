import { type Cursor, type Field, plural, state } from '../../../shared/dissection/index.ts';
import { Assembly } from '../../../shared/reassembly/assembly.ts';
import { endOfRun } from './fill.ts';
import type { Pieces, Unit } from './pieces.ts';
import type { LineEvent, Stream } from './stream.ts';

// ULE, GULE, MPEG-2 sections and the packets of some BBFrames are all cut up alike: units that tell their own length
// follow one another across payloads, and a pointer in each says where the first new one starts.
//
//   | end of the unit in progress | unit | unit | padding, or the start of a unit |
//   <---------- pointer ---------->

/** In place of a pointer, where no unit starts in the payload. */
export const NO_START = -1;

/** What `measure` gives in place of a length. UNTOLD is for a header that is cut, and exceeds any payload. */
export const PADDING = 0;
export const INVALID = -1;
export const UNTOLD = 1 << 20;

/** As much as any format needs to see of a unit to measure it. */
const LONGEST_HEADER = 14;
const COMPLETES = 1;

export interface UnitFormat {
  readonly noun: string;
  readonly pieces: Pieces;
  /** The field for padding, the octet that it must consist of, and the event if it does not. */
  readonly padding?: { readonly field: Field; readonly octet: number; readonly bad: LineEvent };
  /** For octets passed over while the receiver waits for a pointer. */
  readonly idle: LineEvent;
  readonly delimiting: LineEvent;
  readonly badLength: LineEvent;
  /** The length of the unit whose first octets these are. */
  measure(c: Cursor, bytes: Uint8Array, at: number, end: number): number;
  /** In the first pass, takes over a unit that the next payload does not continue, where that is allowed. */
  suspend?(c: Cursor, stream: Stream, unit: Unit): void;
  /** In the first pass, hears of an invalid length. */
  onBadLength?(c: Cursor, stream: Stream): void;
}

const header = new Uint8Array(LONGEST_HEADER);

/** One stream's first-pass state between payloads. */
class Receiver {
  /** The unit that the last payload continued. */
  continued: Unit | undefined = undefined;
  /** Whether the next octet's place is known. It is not at the start, or after an error. */
  aligned = false;
  private format: UnitFormat | undefined = undefined;
  private current: Unit | undefined = undefined;
  private total = 0;

  /** How many octets continue the unit in progress, doubled, plus COMPLETES. */
  admit(c: Cursor, stream: Stream, format: UnitFormat, pointer: number): number {
    if (format !== this.format) this.lose(c, 'the stream turned out to carry something else');
    this.format = format;
    const lead = this.current
      ? this.extend(c, stream, format, this.current, pointer)
      : this.pass(c, stream, format, pointer);
    if (pointer !== NO_START) this.aligned = true;
    return lead;
  }

  /** Takes the rest of the payload as the start of a unit. */
  begin(c: Cursor, total: number): Unit {
    this.current = new Assembly();
    this.current.add(c, c.pos, c.remaining);
    this.total = total;
    return this.current;
  }

  lose(c: Cursor, reason: string): void {
    if (this.current) this.format?.pieces.discard(c, this.current, reason);
    this.current = undefined;
    this.aligned = false;
  }

  interrupt(c: Cursor, stream: Stream, reason: string): void {
    if (this.current && this.format?.suspend) {
      this.format.suspend(c, stream, this.current);
      this.current = undefined;
    }
    this.lose(c, reason);
  }

  private pass(c: Cursor, stream: Stream, format: UnitFormat, pointer: number): 0 {
    const length = pointer === NO_START ? c.remaining : pointer;
    if (length === 0 || (pointer === NO_START && isPadding(c, format))) return 0;
    const octets = plural(length, 'octet');
    if (this.aligned) stream.raise(format.delimiting, `no ${format.noun} is in progress for ${octets} to continue`);
    else stream.raise(format.idle, octets);
    this.aligned = false;
    return 0;
  }

  private extend(c: Cursor, stream: Stream, format: UnitFormat, unit: Unit, pointer: number): number {
    if (pointer === 0 && format.suspend) {
      this.interrupt(c, stream, 'it was suspended');
      return 0;
    }
    if (this.total === UNTOLD) this.total = measureAcross(c, format, unit);
    if (this.total === INVALID) {
      stream.raise(format.badLength, `in the header begun in frame ${unit.frameOfPiece(0)}`);
      format.onBadLength?.(c, stream);
      this.lose(c, 'its length is invalid');
      return 0;
    }
    const left = this.total - unit.length;
    if (pointer !== NO_START && pointer !== left) {
      const lacks = this.total === UNTOLD ? 'part of its header' : plural(left, 'octet');
      const begun = `the ${format.noun} begun in frame ${unit.frameOfPiece(0)}`;
      stream.raise(format.delimiting, `the pointer is ${pointer}, but ${begun} lacks ${lacks}`);
      this.lose(c, `the pointer in frame ${c.frame.number} does not match its length`);
      return 0;
    }
    const lead = Math.min(left, c.remaining);
    if (lead > c.available) {
      this.lose(c, `the capture cut frame ${c.frame.number}`);
      return 0;
    }
    if (lead > 0) unit.add(c, c.pos, lead);
    this.continued = unit;
    if (lead < left) return 2 * lead;
    this.current = undefined;
    return 2 * lead + COMPLETES;
  }
}

const RECEIVER = state(() => new Receiver());

function measureAcross(c: Cursor, format: UnitFormat, unit: Unit): number {
  const ahead = c.view(LONGEST_HEADER - unit.length);
  header.set(unit.peek());
  header.set(ahead, unit.length);
  return format.measure(c, header, 0, unit.length + ahead.length);
}

function isPadding(c: Cursor, format: UnitFormat): boolean {
  return c.available > 0 && format.measure(c, c.bytes, c.pos, c.captured) === PADDING;
}

/** Discards the stream's unit in progress, and has the receiver wait for a pointer. */
export function loseUnit(c: Cursor, stream: Stream, reason: string): void {
  if (c.firstPass) stream.state(RECEIVER).lose(c, reason);
}

/** Like `loseUnit`, but the unit is suspended if its format allows that. */
export function interruptUnit(c: Cursor, stream: Stream, reason: string): void {
  if (c.firstPass) stream.state(RECEIVER).interrupt(c, stream, reason);
}

function readPadding(c: Cursor, stream: Stream, { padding, pieces }: UnitFormat): void {
  if (padding) {
    const stray = endOfRun(c.bytes, c.pos, c.captured, padding.octet);
    if (stray < c.captured) stream.flag(c, padding.bad, undefined, stray, 1);
  }
  c.rest(padding?.field ?? pieces.skipped);
}

/** Reads up to the pointer, and returns whether that showed anything in the Info column. */
function readLead(c: Cursor, stream: Stream, format: UnitFormat, pointer: number, visit: (c: Cursor) => void): boolean {
  const { pieces, noun } = format;
  const verdict = c.remember(() => stream.state(RECEIVER).admit(c, stream, format, pointer));
  stream.flagRaised(c, c.pos, pointer === NO_START ? c.available : pointer);
  const unit = verdict > 0 ? c.rememberObject(() => stream.state(RECEIVER).continued) : undefined;
  if (!unit) {
    if (pointer > 0) c.show(pieces.skipped, pointer);
    else if (pointer === NO_START && !isPadding(c, format)) c.rest(pieces.skipped);
    return false;
  }
  pieces.show(c, verdict >> 1, unit, noun);
  if (verdict & COMPLETES) visit(pieces.open(c, unit, noun));
  return true;
}

function readStart(c: Cursor, stream: Stream, format: UnitFormat, total: number): void {
  const unit = c.whole ? c.rememberObject(() => stream.state(RECEIVER).begin(c, total)) : undefined;
  format.pieces.show(c, c.remaining, unit, format.noun);
}

/** Reads the rest as one payload of a stream, and hands each whole unit to `visit`. The pointer must lie within it. */
export function readUnits(
  c: Cursor,
  stream: Stream,
  format: UnitFormat,
  pointer: number,
  visit: (unit: Cursor) => void,
): void {
  const { whole } = c;
  let described = !c.short && readLead(c, stream, format, pointer, visit);
  while (c.more() && c.need(whole ? 1 : Math.min(2, c.remaining), format.noun)) {
    const length = format.measure(c, c.bytes, c.pos, c.captured);
    if (length === PADDING) {
      readPadding(c, stream, format);
    } else if (pointer === NO_START || length === INVALID) {
      if (pointer === NO_START) {
        stream.flag(c, format.delimiting, 'more than padding follows, but there is no pointer', c.pos, c.available);
      } else {
        stream.flag(c, format.badLength, undefined, c.pos, 2);
        if (c.firstPass) format.onBadLength?.(c, stream);
        stream.flagRaised(c, c.pos, 2);
      }
      loseUnit(c, stream, 'alignment was lost');
      c.rest(format.pieces.skipped);
    } else {
      if (described) c.info?.keep();
      described = true;
      if (length <= c.remaining) visit(c.take(length));
      else readStart(c, stream, format, length);
    }
  }
  if (!whole) loseUnit(c, stream, `the capture cut frame ${c.frame.number}`);
}
