import type { Registry } from '../decoding/registry.ts';
import type { Protocol } from '../dissection/api.ts';
import type { Frame } from '../dissection/frame.ts';
import { type Sighting, sightingsIn } from '../dissection/groupings.ts';
import type { ReportTable, Tally } from '../dissection/report.ts';
import { Doubts, type UsualFilter, usualFilter } from './conversation-filters.ts';

const MAX_CONVERSATIONS = 500_000;
const COLUMNS = {
  ends: ['A', 'B', 'Frames', 'Bytes', 'Frames A→B', 'Bytes A→B', 'Frames B→A', 'Bytes B→A'],
  circuit: ['Circuit', 'Frames', 'Bytes'],
};

/** A frame counts once, however many of the conversation's packets it holds. */
class Count {
  frames = 0;
  octets = 0;
  private lastFrame = 0;

  add({ number, wireLength }: Frame): void {
    if (number === this.lastFrame) return;
    this.lastFrame = number;
    this.frames++;
    this.octets += wireLength;
  }
}

interface Conversation {
  readonly names: readonly string[];
  readonly filter: UsualFilter;
  readonly firstFrame: number;
  /** In all, from the first end, and from the second. */
  readonly counts: readonly [Count, Count, Count];
}

class Conversations {
  private readonly protocol: Protocol;
  private readonly all = new Map<string, Conversation>();
  private readonly uncounted = new Count();

  constructor(protocol: Protocol) {
    this.protocol = protocol;
  }

  add(frame: Frame, sighting: Sighting): void {
    const { names, key } = sighting;
    let conversation = this.all.get(key);
    if (!conversation) {
      if (this.all.size >= MAX_CONVERSATIONS) {
        this.uncounted.add(frame);
        return;
      }
      const counts = [new Count(), new Count(), new Count()] as const;
      conversation = { names, filter: usualFilter(sighting), firstFrame: frame.number, counts };
      this.all.set(key, conversation);
    }
    conversation.counts[0].add(frame);
    conversation.counts[names[0] === conversation.names[0] ? 1 : 2].add(frame);
  }

  table(doubts: Doubts): ReportTable[] {
    const { all, protocol, uncounted } = this;
    const hasEnds = protocol.conversation !== undefined && 'ends' in protocol.conversation;
    const mayExist = (key: string): boolean => all.has(key) || uncounted.frames > 0;
    const rows = [...all]
      .sort(([, a], [, b]) => b.counts[0].octets - a.counts[0].octets)
      .map(([key, { names, filter, firstFrame, counts }]) => ({
        cells: [...names, ...counts.slice(0, hasEnds ? 3 : 1).flatMap(({ frames, octets }) => [frames, octets])],
        filter: doubts.exactFilter(filter, key, mayExist),
        frame: firstFrame,
      }));
    const beyond =
      uncounted.frames > 0 ? ` (the first ${MAX_CONVERSATIONS}; ${uncounted.frames} frames belong to others)` : '';
    const title = `${protocol.column ?? protocol.title} Conversations${beyond}`;
    return rows.length > 0 ? [{ title, columns: COLUMNS[hasEnds ? 'ends' : 'circuit'], rows }] : [];
  }
}

/** Conversations of one protocol, or of all that declare how theirs are told apart. */
export function conversationsTally(registry: Registry, only?: Protocol): Tally {
  const protocols = only ? [only] : registry.protocols.filter(({ conversation }) => conversation);
  const tables = new Map(protocols.map((protocol) => [protocol, new Conversations(protocol)]));
  const fields = registry.conversationFields.map((field) => field.also ?? field);
  const doubts = new Doubts(fields);
  return {
    wants: { fields },
    add(packet) {
      const sightings = sightingsIn(packet);
      doubts.note(packet, sightings);
      for (const sighting of sightings) tables.get(sighting.protocol)?.add(packet.frame, sighting);
    },
    result: () => [...tables.values()].flatMap((table) => table.table(doubts)),
  };
}
