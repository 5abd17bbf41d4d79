import type { Registry } from '../engine/registry.ts';
import { fieldFilter } from '../filter/field-filter.ts';
import { valueText } from '../packet/display.ts';
import type { Field } from '../packet/field.ts';
import type { Item } from '../packet/item.ts';
import type { Packet } from '../packet/packet.ts';
import type { ConversationSpec, Protocol } from '../packet/protocol.ts';
import type { ReportTable, Tally } from '../packet/report.ts';

const MAX_CONVERSATIONS = 500_000;

interface Conversation {
  readonly names: string[];
  readonly filter: string;
  readonly firstFrame: number;
  /** Frames and octets from the first end, then from the second. */
  readonly counts: [number, number, number, number];
}

function fieldsOf(spec: ConversationSpec): readonly Field[] {
  return 'ends' in spec ? spec.ends : spec.circuit;
}

function textOf({ field, value }: Item): string {
  return valueText(field, value);
}

/** A test that holds for a value at either end. */
function eitherEnd(item: Item, other: Item): string {
  if (item.field.also) return fieldFilter(item.field.also, item.value);
  return `(${fieldFilter(item.field, item.value)} || ${fieldFilter(other.field, item.value)})`;
}

class Conversations {
  readonly protocol: Protocol;
  private readonly spec: ConversationSpec;
  private readonly all = new Map<string, Conversation>();
  private uncounted = 0;

  constructor(protocol: Protocol, spec: ConversationSpec) {
    this.protocol = protocol;
    this.spec = spec;
  }

  /** `items` are this layer's own; `hosts` are the two addresses of the network layer beneath it. */
  add({ frame }: Packet, items: Item[], hosts: readonly Item[] | undefined): void {
    const { spec } = this;
    const hasEnds = 'ends' in spec;
    if (hasEnds ? items.length < 2 : items.length === 0) return;
    const under = hasEnds && spec.ports ? hosts : undefined;
    const nameOf = (item: Item, end: number): string => {
      if (!under) return textOf(item);
      return under[end].field.type === 'ipv6'
        ? `[${textOf(under[end])}]:${textOf(item)}`
        : `${textOf(under[end])}:${textOf(item)}`;
    };
    const names = hasEnds ? items.map(nameOf) : [items.map((item) => `${item.label} ${textOf(item)}`).join(', ')];
    const key = hasEnds && names[1] < names[0] ? `${names[1]} ${names[0]}` : names.join(' ');
    let conversation = this.all.get(key);
    if (!conversation) {
      if (this.all.size >= MAX_CONVERSATIONS) {
        this.uncounted++;
        return;
      }
      const tests = hasEnds
        ? [...(under ? [under] : []), items].flatMap(([a, b]) => [eitherEnd(a, b), eitherEnd(b, a)])
        : items.map(({ field, value }) => fieldFilter(field, value));
      conversation = { names, filter: tests.join(' && '), firstFrame: frame.number, counts: [0, 0, 0, 0] };
      this.all.set(key, conversation);
    }
    const side = names[0] === conversation.names[0] ? 0 : 2;
    conversation.counts[side]++;
    conversation.counts[side + 1] += frame.wireLength;
  }

  table(): ReportTable[] {
    const hasEnds = 'ends' in this.spec;
    const rows = [...this.all.values()]
      .sort((a, b) => b.counts[1] + b.counts[3] - a.counts[1] - a.counts[3])
      .map(({ names, filter, firstFrame, counts }) => ({
        cells: [...names, counts[0] + counts[2], counts[1] + counts[3], ...(hasEnds ? counts : [])],
        filter,
        frame: firstFrame,
      }));
    const columns = hasEnds
      ? ['A', 'B', 'Frames', 'Bytes', 'Frames A→B', 'Bytes A→B', 'Frames B→A', 'Bytes B→A']
      : ['Circuit', 'Frames', 'Bytes'];
    const beyond =
      this.uncounted > 0 ? ` (the first ${MAX_CONVERSATIONS}; ${this.uncounted} frames belong to others)` : '';
    return rows.length > 0
      ? [{ title: `${this.protocol.column ?? this.protocol.title} Conversations${beyond}`, columns, rows }]
      : [];
  }
}

/** Conversations of one protocol, or of all that declare how theirs are told apart. */
export function conversationsTally(registry: Registry, only?: Protocol): Tally {
  const specs = new Map(
    registry.protocols.flatMap((protocol) =>
      protocol.conversation ? [[protocol, protocol.conversation] as const] : [],
    ),
  );
  const tables = new Map(
    [...specs]
      .filter(([protocol]) => !only || protocol === only)
      .map(([protocol, spec]) => [protocol, new Conversations(protocol, spec)]),
  );
  return {
    wants: { fields: [...specs.values()].flatMap(fieldsOf) },
    add(packet) {
      let hosts: Item[] | undefined;
      packet.protocols.forEach((protocol, layer) => {
        const spec = specs.get(protocol);
        if (!spec || packet.isQuoted(layer)) return;
        const items = fieldsOf(spec).flatMap(
          (field) => packet.items.find((item) => item.layer === layer && item.field === field) ?? [],
        );
        tables.get(protocol)?.add(packet, items, hosts);
        if (items.length === 2 && items[0].field.type.startsWith('ipv')) hosts = items;
      });
    },
    result: () => [...tables.values()].flatMap((table) => table.table()),
  };
}
