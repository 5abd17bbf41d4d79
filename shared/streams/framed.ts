import type { Cursor } from '../dissection/api.ts';
import { fields, frameLink, group } from '../dissection/field-table.ts';
import { LIMIT_REACHED, PAYLOAD_GAP } from '../dissection/finding.ts';
import { Frame, type Link } from '../dissection/frame.ts';
import { LineLog } from '../dissection/line-log.ts';
import { linkTypes } from '../dissection/link-types.ts';
import { flagRaised, type Raised } from '../dissection/raised.ts';
import { state } from '../dissection/slots.ts';
import type { Shape } from '../journal/ledger.ts';
import { shapes } from '../journal/shapes.ts';
import { extentOf, Feeder, restored } from '../lines/feeder.ts';
import type { Framing } from '../lines/framer.ts';
import { readPlacing, writePlacing } from '../lines/placing.ts';
import { Assembly } from '../reassembly/assembly.ts';
import { Computation } from '../reassembly/computation.ts';
import { plural } from '../text/format.ts';
import { type HeldFlow, OpenFlows } from './open-flows.ts';
import type { Piece } from './ordered.ts';

/** For each carrier, with each direction counted by itself. A framer's buffers take up to 128 KiB. */
const MAX_LINES = 256;

/** A frame that a payload completes. It is made from the octets of an assembly, or else from some of that payload's. */
interface Found {
  readonly frame: Frame;
  readonly assembly: Assembly | undefined;
  readonly offset: number;
  readonly size: number;
}

/** One direction of one flow, in the first pass. */
class InnerLine implements HeldFlow {
  readonly raised: Raised[] = [];
  private readonly framing: Framing;
  private readonly log = new LineLog();
  private feeder: Feeder;
  /** The input from `heldFrom` on, with the frames that it came in. */
  private held = new Assembly();
  private heldFrom = 0;

  constructor(framing: Framing) {
    this.framing = framing;
    this.feeder = new Feeder(framing, this.log);
  }

  get weight(): number {
    return this.held.weight;
  }

  drop(): number {
    this.held.release();
    return this.heldFrom + this.held.length - this.feeder.earliest;
  }

  /** Feeds the captured rest of the cursor. */
  feed(c: Cursor): Found[] {
    const { pos, available } = c;
    const start = this.heldFrom + this.held.length;
    if (available > 0) this.held.add(c, pos, available);
    this.feeder.feed(c.view());
    const found = this.drain(start, pos);
    const spent = this.feeder.earliest - this.heldFrom;
    if (2 * spent > this.held.length) this.keepFrom(spent);
    return found;
  }

  /** Ends the line, as at a hole, and starts afresh. */
  breakOff(): Found[] {
    this.feeder.close();
    const found = this.drain(Number.POSITIVE_INFINITY, 0);
    this.keepFrom(this.held.length);
    this.heldFrom = 0;
    this.feeder = new Feeder(this.framing, this.log);
    return found;
  }

  /** The input from `payloadStart` on is the current payload, which stands at `payloadOffset` in its buffer. */
  private drain(payloadStart: number, payloadOffset: number): Found[] {
    const found: Found[] = [];
    for (let frame = new Frame(); this.feeder.next(frame); frame = new Frame()) {
      const [start, end] = extentOf(this.framing, frame);
      const assembly = start < payloadStart ? new Assembly() : undefined;
      assembly?.addFrom(this.held, start - this.heldFrom, end - start);
      found.push({ frame, assembly, offset: assembly ? 0 : payloadOffset + start - payloadStart, size: end - start });
    }
    for (const { length, reason } of this.log.takeGaps())
      this.raised.push({ rule: PAYLOAD_GAP, detail: `${plural(length, 'octet')}. ${reason}` });
    return found;
  }

  private keepFrom(spent: number): void {
    const { held } = this;
    this.held = new Assembly();
    this.held.addFrom(held, spent, held.length - spent);
    this.heldFrom += spent;
    held.release();
  }
}

function frameShape(links: readonly Link[]): Shape<Frame> {
  const link = shapes.oneOf(links);
  return {
    write(tape, frame) {
      link.write(tape, frame.link);
      for (const number of [frame.offset, frame.storedLength, frame.length]) tape.write(number);
      writePlacing(tape, frame);
    },
    read(tape) {
      const frame = new Frame();
      frame.link = link.read(tape);
      [frame.offset, frame.storedLength, frame.length] = [tape.read(), tape.read(), tape.read()];
      readPlacing(tape, frame);
      return frame;
    },
  };
}

const pieceFields = (name: string) =>
  fields(`${name}.line`, { pieces: group('Pieces of the frame'), piece: frameLink('Piece') });

/** A protocol whose payloads, one after another, make a line: PPP in a modem channel, or a serial port over TCP. */
export class FramedCarrier {
  private readonly framing: Framing;
  private readonly fields: ReturnType<typeof pieceFields>;
  private readonly frames: Computation<Frame>;
  private readonly found: Shape<readonly Found[]>;
  private readonly lines = state(() => new OpenFlows<InnerLine>(MAX_LINES));

  /** `name` is the carrying protocol's. */
  constructor(name: string, framing: Framing) {
    const frame = frameShape(framing.links);
    this.framing = framing;
    this.fields = pieceFields(name);
    this.frames = new Computation(`${name}.line`, frame, (extent, placed) => restored(framing, placed, extent));
    this.found = shapes.list(
      shapes.record<Found>({ frame, assembly: Assembly.shape, offset: shapes.whole, size: shapes.whole }),
    );
  }

  /** Feeds the rest of the cursor to its flow's framer, and decodes each frame that this completes, with its FCS. */
  carry(c: Cursor, piece: Omit<Piece, 'key'>): void {
    if (c.quoted) c.data();
    if (c.short || c.quoted) return;
    const { pos, available } = c;
    const raised: Raised[] = [];
    const found = c.remember(() => this.feed(c, piece, raised), this.found);
    flagRaised(c, raised, pos, available);
    if (found.length === 0) c.undecoded('Part of a line');
    found.forEach((each, place) => {
      if (place > 0) c.info?.keep();
      this.decode(c, each, `Frame ${place + 1} of the line`);
    });
    c.seek(c.end);
  }

  private feed(c: Cursor, { flow, direction = 0, missing = 0, last }: Omit<Piece, 'key'>, raised: Raised[]): Found[] {
    const lines = c.state(this.lines);
    const line = lines.find(c, `${flow} ${direction}`, () => new InnerLine(this.framing));
    const { weight } = line;
    const found = [missing > 0 ? line.breakOff() : [], line.feed(c), last || !c.whole ? line.breakOff() : []];
    raised.push(...line.raised.splice(0));
    const dropped = lines.makeRoom(line.weight - weight);
    if (dropped > 0)
      raised.push({ rule: LIMIT_REACHED, detail: `${plural(dropped, 'octet')} of other lines were dropped` });
    return found.flat();
  }

  private decode(c: Cursor, { frame, assembly, offset, size }: Found, title: string): void {
    if (!assembly) c.seek(offset);
    const extent = assembly ? assembly.open(c, 'Reassembled line') : c.take(size);
    assembly?.listPieces(extent, this.fields.pieces, this.fields.piece);
    const inner = this.frames.open(extent, title, frame);
    inner.extend(Math.max(0, frame.length - inner.remaining));
    const route = frame.link.route ?? inner.route(linkTypes, frame.link.type ?? -1);
    if (route) inner.call(route.protocol, route.dissect, frame);
    inner.data();
  }
}
