import {
  type Cursor,
  type FieldSet,
  fieldSet,
  fields,
  frameLink,
  group,
  octets,
  type Protocol,
  plural,
  rule,
  state,
  u32,
} from '../../shared/dissection/index.ts';
import type { Journal } from '../../shared/dissection/journal.ts';
import { Assembly } from '../../shared/reassembly/assembly.ts';
import { FrameLinks } from './frame-links.ts';
import { ALL_STREAMS, type Direction, type StreamMessage, type StreamReader, type TcpStream } from './tcp-stream.ts';

// What a segment did to its stream, as a list of events. The first pass shows each as it happens and writes it to
// the journal; `replay` reads the list back and shows the same.

const SPEC = 'RFC 9293 §3.10.7.4';
const F = fields('tcp', {
  segments: group('Reassembled TCP Segments'),
  segment: frameLink('TCP Segment'),
  'segment.count': u32('Segment count'),
  'reassembled.length': u32('Reassembled TCP length'),
  'reassembled.data': octets('Reassembled TCP Data'),
  reassembled_in: frameLink('Reassembled PDU in frame'),
  segment_data: octets('TCP segment data', { format: (bytes) => plural(bytes.length, 'byte') }),
  'follow.data': octets('Octets added to the stream', { hidden: true }),
  'follow.missing': u32('Octets missing from the stream', { hidden: true }),
});
export const SEGMENT_LIST: FieldSet = fieldSet([F.segments, F.segment]);
const REASSEMBLE = { group: 'reassemble' } as const;

/** What can go wrong with a stream; each comes with a number of octets. */
export const PROBLEM = { gap: 0, unframed: 1, unfinished: 2, tooLong: 3, dropped: 4 } as const;
const PROBLEM_RULES = [
  rule('tcp.reassembly.gap', 'warning', 'The stream goes on after octets that were never captured', SPEC, REASSEMBLE),
  rule('tcp.reassembly.unframed', 'note', 'No start of a message is found in these octets', undefined, REASSEMBLE),
  rule('tcp.reassembly.unfinished', 'warning', 'The stream ends within a message', undefined, REASSEMBLE),
  rule('tcp.reassembly.too_long', 'note', 'A message above the limit is shown in pieces', undefined, REASSEMBLE),
  rule('tcp.reassembly.dropped', 'warning', 'Waiting octets were dropped to save memory', undefined, REASSEMBLE),
];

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

/** By frame number: the frame that completed the message which it holds part of. */
const COMPLETIONS = state(() => new FrameLinks());
/** By the stream's id. */
const PROTOCOLS = state((): (Protocol | undefined)[] => []);

/** A message or a piece of one, on its way to a dissector. */
export class Delivery implements StreamMessage {
  readonly carried: TcpStream;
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

  constructor(carried: TcpStream, stream: number, direction: Direction) {
    this.carried = carried;
    this.stream = stream;
    this.direction = direction;
  }
}

function protocolOf(c: Cursor, { id, alone }: TcpStream): Protocol | undefined {
  const known = c.state(PROTOCOLS);
  known[id] ??= c.packet.session.protocols.find(({ on }) => on?.some(({ dissect }) => dissect === alone));
  return known[id];
}

function showContinuation(c: Cursor): void {
  c.info?.set(`Continuation, ${plural(c.remaining, 'byte')}`);
  c.tree?.describe('continuation');
  c.data();
}

/** Whether anyone would see a message's octets past its head. */
export function wantsBody(c: Cursor, carried: TcpStream): boolean {
  const { outlook } = c.packet;
  if (outlook.buffers || outlook.wants(F['reassembled.data'])) return true;
  for (const field of carried.spec.bodyFields ?? []) if (outlook.wants(field)) return true;
  const protocol = protocolOf(c, carried);
  return protocol === undefined || outlook.wants(protocol.field);
}

function openAssembly(c: Cursor, assembly: Assembly, { headLength, carried }: Delivery): Cursor {
  const headOnly = headLength > 0 && !wantsBody(c, carried);
  const whole = assembly.open(c, 'Reassembled TCP', headOnly ? headLength : assembly.length);
  whole.end = assembly.length;
  assembly.listPieces(whole, F.segments, F.segment);
  whole.derive(F['segment.count'], assembly.pieceCount);
  whole.derive(F['reassembled.length'], assembly.length);
  whole.derive(F['reassembled.data'], whole.bytes, 0, assembly.length);
  return whole;
}

function noteCompletion(c: Cursor, assembly: Assembly): void {
  const completions = c.state(COMPLETIONS);
  const { number } = c.frame;
  for (let piece = 0; piece < assembly.pieceCount; piece++) {
    const frame = assembly.frameOfPiece(piece);
    if (frame !== number) completions.set(frame, number);
  }
}

/** The events of one segment. The cursor comes standing at the payload. */
export class Events {
  readonly c: Cursor;
  readonly payload: number;
  /** Present only while the first pass of an indexed capture writes to it. */
  private readonly journal: Journal | undefined;
  private delivered = false;

  constructor(c: Cursor) {
    this.c = c;
    this.payload = c.pos;
    this.journal = c.packet.firstPass ? c.packet.session.journal : undefined;
  }

  /** The payload, but for so many octets at its start, continues the stream. */
  added(skipped: number): void {
    const { c } = this;
    this.write(ADDED, skipped);
    if (!c.wants(F['follow.data'])) return;
    const start = this.payload + skipped;
    c.add(F['follow.data'], c.bytes.subarray(start, c.captured), start, c.captured - start);
  }

  /** A segment that came early continues the stream. */
  released(segment: Assembly, skipped: number): void {
    const { c } = this;
    const { firstPass, session, outlook } = c.packet;
    this.write(RELEASED, skipped);
    this.journal?.writeObject(segment);
    if (!outlook.wants(F['follow.data'])) return;
    const bytes = firstPass || !session.history ? segment.peek() : segment.reread(c, segment.length);
    c.derive(F['follow.data'], c.soFar(bytes.slice(skipped)));
  }

  missing(count: number): void {
    this.write(MISSING, count);
    this.c.derive(F['follow.missing'], count);
  }

  /** The payload, but for so many octets at its start, waits for other segments. */
  held(skipped: number): void {
    const { c } = this;
    this.write(HELD, skipped);
    if (!c.packet.firstPass && c.wants(F.reassembled_in)) {
      const completion = c.state(COMPLETIONS).get(c.frame.number);
      if (completion) c.derive(F.reassembled_in, completion);
    }
    this.showSegmentData(this.payload + skipped, c.captured);
    if (!this.delivered) c.info?.append(' [TCP segment of a reassembled PDU]');
  }

  /** So many octets at the payload's start were seen before. */
  repeated(count: number): void {
    this.write(REPEATED, count);
    this.showSegmentData(this.payload, this.payload + count);
  }

  problem(problem: number, count: number): void {
    this.write(FOUND_PROBLEM, problem);
    this.journal?.write(count);
    this.c.flag(PROBLEM_RULES[problem], plural(count, 'octet'), this.payload, 0);
  }

  deliver(delivery: Delivery): void {
    const { c } = this;
    const { assembly, carried } = delivery;
    if (this.journal) this.writeDelivery(this.journal, delivery);
    c.packet.fuel += FUEL_PER_MESSAGE;
    if (!assembly) c.seek(delivery.offset);
    const part = assembly ? openAssembly(c, assembly, delivery) : c.take(delivery.size);
    part.extend(delivery.absent);
    if (this.delivered) c.info?.keep();
    else c.info?.set('');
    this.delivered = true;
    const protocol = protocolOf(c, carried);
    const { spec } = carried;
    if (!protocol) part.data();
    else if (delivery.unframed) part.call(protocol, showContinuation);
    else if (delivery.position === 0) part.call(protocol, (inner) => spec.dissect(inner, delivery));
    else part.call(protocol, (inner) => (spec.dissectPiece ?? showContinuation)(inner, delivery));
  }

  /** Ends the list. `claimed` says whether the payload is dealt with, and is returned. */
  end(claimed: boolean): boolean {
    this.journal?.write(claimed ? END : END_UNCLAIMED);
    this.c.seek(this.payload);
    return claimed;
  }

  replay(stream: number, direction: Direction): boolean {
    const { packet } = this.c;
    const { journal } = packet.session;
    while (journal) {
      const code = journal.read(packet);
      if (code <= END_UNCLAIMED) return this.end(code === END);
      const value = journal.read(packet);
      if (code >= MESSAGE) this.redeliver(journal, code, new Delivery(ALL_STREAMS[value], stream, direction));
      else if (code === ADDED) this.added(value);
      else if (code === HELD) this.held(value);
      else if (code === REPEATED) this.repeated(value);
      else if (code === RELEASED) this.released(journal.readObject(packet) as Assembly, value);
      else if (code === MISSING) this.missing(value);
      else this.problem(value, journal.read(packet));
    }
    return false;
  }

  private write(code: number, value: number): void {
    this.journal?.write(code);
    this.journal?.write(value);
  }

  private writeDelivery(journal: Journal, delivery: Delivery): void {
    const { assembly, position, absent } = delivery;
    const partial = position > 0 || absent > 0;
    const bits = (assembly ? ASSEMBLED : 0) | (delivery.afterGap ? AFTER_GAP : 0) | (partial ? PARTIAL : 0);
    this.write(MESSAGE | bits | (delivery.unframed ? UNFRAMED : 0), delivery.carried.id);
    journal.write(delivery.tag);
    if (partial) this.write(position, absent);
    if (assembly) {
      journal.write(delivery.headLength);
      assembly.writeTo(journal, this.c.packet);
      if (this.c.packet.session.history) noteCompletion(this.c, assembly);
    } else {
      this.write(delivery.offset, delivery.size);
    }
  }

  private redeliver(journal: Journal, code: number, delivery: Delivery): void {
    const { packet } = this.c;
    delivery.afterGap = (code & AFTER_GAP) !== 0;
    delivery.unframed = (code & UNFRAMED) !== 0;
    delivery.tag = journal.read(packet);
    if (code & PARTIAL) {
      delivery.position = journal.read(packet);
      delivery.absent = journal.read(packet);
    }
    if (code & ASSEMBLED) {
      delivery.headLength = journal.read(packet);
      delivery.assembly = Assembly.readFrom(journal, packet);
    } else {
      delivery.offset = journal.read(packet);
      delivery.size = journal.read(packet);
    }
    this.deliver(delivery);
  }

  private showSegmentData(start: number, end: number): void {
    const { c } = this;
    if (c.wants(F.segment_data)) c.add(F.segment_data, c.bytes.subarray(start, end), start, end - start);
  }
}
