import type { Cursor } from '../dissection/api.ts';
import { packetOf } from '../dissection/cursor.ts';
import type { Tape } from '../dissection/journal.ts';
import { hint } from '../dissection/slots.ts';
import { Assembly } from '../reassembly/assembly.ts';
import { plural } from '../text/format.ts';
import { carriedOf, type Problem, type StreamCarrier, type StreamFields } from './carrier.ts';
import type { Direction, MessageStream, StreamMessage, StreamReader } from './stream.ts';

// What a segment did to its stream, as a list of events. The first pass shows each as it happens and writes it to
// the journal; `replay` reads the list back and shows the same.

const PROBLEMS: readonly Problem[] = ['gap', 'unframed', 'unfinished', 'tooLong', 'dropped'];

const END = 0;
const END_UNCLAIMED = 1;
const ADDED = 2;
const RELEASED = 3;
const MISSING = 4;
const HELD = 5;
const REPEATED = 6;
const FOUND_PROBLEM = 7;
/** A message's code is this plus the bits below. */
const MESSAGE = 16;
const ASSEMBLED = 1;
const AFTER_GAP = 2;
const PARTIAL = 4;
const UNFRAMED = 8;

/** A frame may release many short messages, and each may spend a few steps that its octets did not pay for. */
const FUEL_PER_MESSAGE = 32;

/** The segment whose stream holds the layer being decoded, so that a stream within it has flows of its own. */
export const ENCLOSING = hint<Events>();

/** A message or a piece of one, on its way to a dissector. */
export class Delivery implements StreamMessage {
  readonly carried: MessageStream;
  readonly direction: Direction;
  readonly stream: number;
  reader: StreamReader | undefined = undefined;
  tag = 0;
  /** How many octets of an assembly do, unless its body is wanted; 0 for all. */
  headLength = 0;
  afterGap = false;
  position = 0;
  /** Whether these are octets skipped in search of a message. */
  unframed = false;
  /** How many octets of the message follow those that are here. */
  absent = 0;
  /** Its octets: an assembly, or a range of this frame's. */
  assembly: Assembly | undefined = undefined;
  offset = 0;
  size = 0;

  constructor(carried: MessageStream, stream: number, direction: Direction) {
    this.carried = carried;
    this.stream = stream;
    this.direction = direction;
  }
}

function showContinuation(c: Cursor): void {
  c.info?.set(`Continuation, ${plural(c.remaining, 'byte')}`);
  c.tree?.describe('continuation');
  c.data();
}

/** The events of one segment. The cursor comes standing at the payload. */
export class Events {
  readonly c: Cursor;
  readonly carrier: StreamCarrier;
  readonly payload: number;
  /** The flow of the message being decoded. */
  stream = -1;
  private readonly fields: StreamFields;
  /** Present only while the first pass of an indexed capture writes to it. */
  private readonly journal: Tape | undefined;
  private delivered = false;

  constructor(c: Cursor, carrier: StreamCarrier) {
    this.c = c;
    this.carrier = carrier;
    this.fields = carrier.fields;
    this.payload = c.pos;
    this.journal = c.firstPass ? packetOf(c).session.journal : undefined;
  }

  /** The payload, but for so many octets at its start, continues the stream. */
  added(skipped: number): void {
    const { c } = this;
    this.write(ADDED, skipped);
    if (!c.wants(this.fields['follow.data'])) return;
    const start = this.payload + skipped;
    c.add(this.fields['follow.data'], c.bytes.subarray(start, c.captured), start, c.captured - start);
  }

  /** A segment that came early continues the stream. */
  released(segment: Assembly, skipped: number): void {
    const { c } = this;
    const { firstPass, session, outlook } = packetOf(c);
    this.write(RELEASED, skipped);
    this.journal?.writeObject(segment);
    if (!outlook.wants(this.fields['follow.data'])) return;
    const bytes = firstPass || !session.history ? segment.peek() : segment.reread(c, segment.length);
    c.derive(this.fields['follow.data'], c.soFar(bytes.slice(skipped)));
  }

  missing(count: number): void {
    this.write(MISSING, count);
    this.c.derive(this.fields['follow.missing'], count);
  }

  /** The payload, but for so many octets at its start, waits for other segments. */
  held(skipped: number): void {
    const { c } = this;
    this.write(HELD, skipped);
    if (!c.firstPass && c.wants(this.fields.reassembled_in)) {
      const completion = c.state(this.carrier.completions).get(c.frame.number);
      if (completion) c.derive(this.fields.reassembled_in, completion);
    }
    this.showSegmentData(this.payload + skipped, c.captured);
    if (!this.delivered) c.info?.append(' [', this.carrier.short, ' segment of a reassembled PDU]');
  }

  /** So many octets at the payload's start were seen before. */
  repeated(count: number): void {
    this.write(REPEATED, count);
    this.showSegmentData(this.payload, this.payload + count);
  }

  problem(problem: Problem, count: number): void {
    this.write(FOUND_PROBLEM, PROBLEMS.indexOf(problem));
    this.journal?.write(count);
    this.c.flag(this.carrier.problems[problem], plural(count, 'octet'), this.payload, 0);
  }

  deliver(delivery: Delivery): void {
    const { c } = this;
    const { assembly, carried } = delivery;
    if (this.journal) this.writeDelivery(this.journal, delivery);
    const packet = packetOf(c);
    packet.fuel += FUEL_PER_MESSAGE;
    if (!assembly) c.seek(delivery.offset);
    const part = assembly ? this.open(assembly, delivery) : c.take(delivery.size);
    part.extend(delivery.absent);
    if (this.delivered) c.info?.keep();
    else c.info?.set('');
    this.delivered = true;
    this.stream = delivery.stream;
    c.tell(ENCLOSING, this);
    const protocol = carriedOf(c, carried.id)?.protocol;
    const { spec } = carried;
    packet.steering = protocol;
    if (!protocol) part.data();
    else if (delivery.unframed) part.call(protocol, showContinuation);
    else if (delivery.position === 0) part.call(protocol, (inner) => spec.dissect(inner, delivery));
    else part.call(protocol, (inner) => (spec.dissectPiece ?? showContinuation)(inner, delivery));
    packet.steering = undefined;
  }

  /** Ends the list. `claimed` says whether the payload is dealt with, and is returned. */
  end(claimed: boolean): boolean {
    this.journal?.write(claimed ? END : END_UNCLAIMED);
    this.c.seek(this.payload);
    return claimed;
  }

  replay(stream: number, direction: Direction): boolean {
    const { journal } = packetOf(this.c).session;
    while (journal) {
      const code = journal.read();
      if (code <= END_UNCLAIMED) return this.end(code === END);
      const value = journal.read();
      if (code >= MESSAGE) this.redeliver(journal, code, new Delivery(this.streamWithId(value), stream, direction));
      else if (code === ADDED) this.added(value);
      else if (code === HELD) this.held(value);
      else if (code === REPEATED) this.repeated(value);
      else if (code === RELEASED) this.released(journal.readObject() as Assembly, value);
      else if (code === MISSING) this.missing(value);
      else this.problem(PROBLEMS[value], journal.read());
    }
    return false;
  }

  /** Whether anyone would see a message's octets past its head. */
  wantsBody({ id, spec }: MessageStream): boolean {
    const { outlook } = packetOf(this.c);
    if (outlook.buffers || outlook.wants(this.fields['reassembled.data'])) return true;
    for (const field of spec.bodyFields ?? []) if (outlook.wants(field)) return true;
    const protocol = carriedOf(this.c, id)?.protocol;
    return protocol === undefined || outlook.wants(protocol.field);
  }

  private streamWithId(id: number): MessageStream {
    const stream = carriedOf(this.c, id)?.stream;
    if (!stream) throw new Error('a stream was handed to a reader that no protocol has');
    return stream;
  }

  private open(assembly: Assembly, { headLength, carried }: Delivery): Cursor {
    const { c, fields: F } = this;
    const headOnly = headLength > 0 && !this.wantsBody(carried);
    const whole = assembly.open(c, this.carrier.wholeName, headOnly ? headLength : assembly.length);
    whole.end = assembly.length;
    assembly.listPieces(whole, F.segments, F.segment);
    whole.derive(F['segment.count'], assembly.pieceCount);
    whole.derive(F['reassembled.length'], assembly.length);
    whole.derive(F['reassembled.data'], whole.bytes, 0, assembly.length);
    return whole;
  }

  private noteCompletion(assembly: Assembly): void {
    const completions = this.c.state(this.carrier.completions);
    const { number } = this.c.frame;
    for (let piece = 0; piece < assembly.pieceCount; piece++) {
      const frame = assembly.frameOfPiece(piece);
      if (frame !== number) completions.set(frame, number);
    }
  }

  private write(code: number, value: number): void {
    this.journal?.write(code);
    this.journal?.write(value);
  }

  private writeDelivery(journal: Tape, delivery: Delivery): void {
    const { assembly, position, absent } = delivery;
    const partial = position > 0 || absent > 0;
    const bits = (assembly ? ASSEMBLED : 0) | (delivery.afterGap ? AFTER_GAP : 0) | (partial ? PARTIAL : 0);
    this.write(MESSAGE | bits | (delivery.unframed ? UNFRAMED : 0), delivery.carried.id);
    journal.write(delivery.tag);
    if (partial) this.write(position, absent);
    if (assembly) {
      journal.write(delivery.headLength);
      assembly.writeTo(journal, this.c);
      if (this.c.history) this.noteCompletion(assembly);
    } else {
      this.write(delivery.offset, delivery.size);
    }
  }

  private redeliver(journal: Tape, code: number, delivery: Delivery): void {
    delivery.afterGap = (code & AFTER_GAP) !== 0;
    delivery.unframed = (code & UNFRAMED) !== 0;
    delivery.tag = journal.read();
    if (code & PARTIAL) {
      delivery.position = journal.read();
      delivery.absent = journal.read();
    }
    if (code & ASSEMBLED) {
      delivery.headLength = journal.read();
      delivery.assembly = Assembly.readFrom(journal, this.c);
    } else {
      delivery.offset = journal.read();
      delivery.size = journal.read();
    }
    this.deliver(delivery);
  }

  private showSegmentData(start: number, end: number): void {
    const { c } = this;
    if (c.wants(this.fields.segment_data))
      c.add(this.fields.segment_data, c.bytes.subarray(start, end), start, end - start);
  }
}
