import type { Cursor } from '../dissection/api.ts';
import { state } from '../dissection/slots.ts';
import { StreamCarrier } from './carrier.ts';
import { Cutter } from './cutter.ts';
import { Duplex } from './duplex.ts';
import { ENCLOSING, Events } from './events.ts';
import type { Direction } from './stream.ts';

/** For each carrier. Above either, the flow that has been silent longest is forgotten. */
const MAX_FLOWS = 16_384;
const MAX_HELD_OCTETS = 64 << 20;
const CUTTING = { limit: 16 << 20, desegments: true };

/** The place of some octets in their stream. */
export interface Piece {
  /** Tells flows apart within one enclosing stream, or else on one interface. */
  flow: number | string;
  direction?: Direction;
  /** What the carrier's table is asked, when the flow is first seen. */
  key: number;
  /** How many octets were lost just before these. */
  missing?: number;
  /** Whether the sender ends the stream with these. */
  last?: boolean;
}

interface Open {
  readonly duplex: Duplex;
  readonly cutters: readonly [Cutter, Cutter];
}

interface Flows {
  /** The one that was fed last comes last. */
  readonly open: Map<string, Open>;
  count: number;
  held: number;
}

const weightOf = ({ cutters }: Open): number => cutters[0].weight + cutters[1].weight;

/** A carrier whose octets come in order, such as a channel within another stream. TCP orders its own. */
export class OrderedCarrier extends StreamCarrier {
  private readonly flows = state((): Flows => ({ open: new Map(), count: 0, held: 0 }));

  /** Adds the rest of the cursor to its stream, and decodes the messages that this completes. */
  carry(c: Cursor, piece: Piece): void {
    if (c.short) return;
    if (c.quoted || !this.cut(c, piece)) c.next(this.table, piece.key);
    else c.seek(c.end);
  }

  /** Returns whether a stream protocol has taken the octets. */
  private cut(c: Cursor, piece: Piece): boolean {
    const { direction = 0, missing = 0 } = piece;
    const flow = c.firstPass ? this.find(c, piece) : undefined;
    const stream = c.noted(flow?.duplex.stream ?? 0);
    const events = new Events(c, this);
    if (!flow) return events.replay(stream, direction);

    const cutter = flow.cutters[direction];
    const { weight } = cutter;
    const { pos, captured, end } = c;
    const lose = (count: number): void => {
      events.missing(count);
      cutter.skip(events, count);
    };
    if (missing > 0) {
      events.problem('gap', missing);
      lose(missing);
    }
    if (captured > pos) {
      events.added(0);
      cutter.feed(events, c.bytes, pos, captured, undefined);
    }
    if (end > captured) lose(end - Math.max(pos, captured));
    if (piece.last) cutter.close(events);
    cutter.endSegment(events);
    this.makeRoom(c, events, cutter.weight - weight);
    return events.end(cutter.claimed);
  }

  private find(c: Cursor, { flow, key }: Piece): Open {
    const flows = c.state(this.flows);
    const outer = c.told(ENCLOSING);
    const name = `${outer ? `${outer.carrier.short} ${outer.stream}` : c.frame.link.interfaceId} ${flow}`;
    let found = flows.open.get(name);
    if (!found) {
      const duplex = new Duplex(c, this, flows.count++, key, -1, CUTTING);
      found = { duplex, cutters: [new Cutter(duplex, 0), new Cutter(duplex, 1)] };
    }
    flows.open.delete(name);
    flows.open.set(name, found);
    return found;
  }

  private makeRoom(c: Cursor, events: Events, added: number): void {
    const flows = c.state(this.flows);
    flows.held += added;
    for (const [name, oldest] of flows.open) {
      if (flows.open.size <= MAX_FLOWS && flows.held <= MAX_HELD_OCTETS) return;
      flows.open.delete(name);
      flows.held -= weightOf(oldest);
      const dropped = oldest.cutters[0].drop() + oldest.cutters[1].drop();
      oldest.duplex.close();
      if (dropped > 0) events.problem('dropped', dropped);
    }
  }
}
