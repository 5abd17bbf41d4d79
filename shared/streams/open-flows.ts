import type { Cursor } from '../dissection/api.ts';
import { ENCLOSING } from './events.ts';

const MAX_HELD_OCTETS = 64 << 20;

export interface HeldFlow {
  /** Memory in use. */
  readonly weight: number;
  /** Frees it all, and returns how many octets were waiting. */
  drop(): number;
}

/** One carrier's flows in the first pass. Above its limits, the flow that has been silent longest is forgotten. */
export class OpenFlows<T extends HeldFlow> {
  private readonly most: number;
  /** The one that was fed last comes last. */
  private readonly open = new Map<string, T>();
  private count = 0;
  private held = 0;

  constructor(most: number) {
    this.most = most;
  }

  /** A flow is known by its name within the enclosing stream, or else on its interface. New ones count from 0. */
  find(c: Cursor, own: number | string, create: (number: number) => T): T {
    const outer = c.told(ENCLOSING);
    const name = `${outer ? `${outer.carrier.short} ${outer.stream}` : c.frame.link.interfaceId} ${own}`;
    const flow = this.open.get(name) ?? create(this.count++);
    this.open.delete(name);
    this.open.set(name, flow);
    return flow;
  }

  /** Notes that a flow has grown by so much, and returns how many waiting octets had to go for that. */
  makeRoom(growth: number): number {
    let dropped = 0;
    this.held += growth;
    for (const [name, oldest] of this.open) {
      if (this.open.size <= this.most && this.held <= MAX_HELD_OCTETS) break;
      this.open.delete(name);
      this.held -= oldest.weight;
      dropped += oldest.drop();
    }
    return dropped;
  }
}
