import type { Field } from '../dissection/field.ts';
import { conversationKey, endName, fieldsOf, GROUPINGS, type Sighting } from '../dissection/groupings.ts';
import type { Item } from '../dissection/item.ts';
import type { Packet } from '../dissection/packet.ts';
import { fieldFilter } from '../filter/field-filter.ts';

const MAX_DOUBTFUL_TERMS = 100_000;

/** The filter that people know for a conversation, and what decides whether it lists that conversation alone. */
export interface UsualFilter {
  readonly text: string;
  readonly terms: readonly string[];
  /** The key of the conversation with the ports swapped, which it lists too. */
  readonly crosswise: string | undefined;
  readonly tooWide: boolean;
}

const termOf = ({ field, value }: Item): string => fieldFilter(field.also ?? field, value);

/** A test that holds for a value at either end. */
function eitherEnd(item: Item, other: Item): string {
  if (item.field.also) return termOf(item);
  return `(${fieldFilter(item.field, item.value)} || ${fieldFilter(other.field, item.value)})`;
}

export function usualFilter({ protocol, items, hosts, names }: Sighting): UsualFilter {
  const terms = [...(hosts ?? []), ...items].map(termOf);
  if (names.length === 1) {
    const tooWide = items.length < fieldsOf(protocol.conversation ?? { circuit: [] }).length;
    const text = items.map(({ field, value }) => fieldFilter(field, value)).join(' && ');
    return { text, terms, crosswise: undefined, tooWide };
  }
  const pairs = hosts ? [hosts, items] : [items];
  return {
    text: pairs.flatMap(([a, b]) => [eitherEnd(a, b), eitherEnd(b, a)]).join(' && '),
    terms: items[0].field.also ? terms : [],
    crosswise: hosts && conversationKey(protocol, [endName(items[1], hosts[0]), endName(items[0], hosts[1])]),
    tooWide: pairs.some(([a, b]) => endName(a, undefined) === endName(b, undefined)),
  };
}

/**
 * `ip.addr == A && ip.addr == B` also lists a frame that has A in one layer and B in another, or quotes them.
 * This notes the values in such frames, so that only a conversation which they could be taken for gets a longer filter.
 */
export class Doubts {
  private readonly fields: ReadonlySet<Field>;
  /** Values in frames of several packets, and those of them that belong to no conversation. */
  private readonly mixed = new Set<string>();
  private readonly stray = new Set<string>();

  constructor(fields: readonly Field[]) {
    this.fields = new Set(fields);
  }

  note(packet: Packet, sightings: readonly Sighting[]): void {
    const items = packet.items.filter(({ field }) => this.fields.has(field.also ?? field));
    const used = sightings.flatMap((sighting) => sighting.items);
    const repeats = new Set(sightings.map(({ protocol }) => protocol)).size < sightings.length;
    const hasTwoNetworks = sightings.filter(({ items: [first] }) => first.field.type.startsWith('ipv')).length > 1;
    if ((items.length === used.length && !repeats && !hasTwoNetworks) || this.mixed.size >= MAX_DOUBTFUL_TERMS) return;
    const isUsed = new Set(used);
    for (const item of items) {
      this.mixed.add(termOf(item));
      if (!isUsed.has(item)) this.stray.add(termOf(item));
    }
  }

  /** A filter that lists exactly the frames of the conversation with this key. */
  exactFilter({ text, terms, crosswise, tooWide }: UsualFilter, key: string, exists: (key: string) => boolean): string {
    const { mixed, stray } = this;
    const inOthers =
      terms.length === 1 ? stray.has(terms[0]) : mixed.size > 0 && terms.every((term) => mixed.has(term));
    const listsMore = tooWide || inOthers || mixed.size >= MAX_DOUBTFUL_TERMS || (crosswise && exists(crosswise));
    return listsMore ? `${text} && ${fieldFilter(GROUPINGS.conversation, key)}` : text;
  }
}
