import type { ConversationSpec, Protocol } from './api.ts';
import { valueText } from './display.ts';
import type { Field } from './field.ts';
import { fields, text } from './field-table.ts';
import type { Item } from './item.ts';
import type { Packet } from './packet.ts';

// How the panels group frames. Each grouping is also a field, so that a filter can list exactly what a row counts.

export const GROUPINGS = fields(
  'frame',
  {
    path: text('A stack of protocols in the frame, from the first layer up', { hidden: true }),
    conversation: text('A conversation that the frame belongs to', { hidden: true }),
  },
  { roams: true },
);

/** Each stack of protocols that the frame holds, such as `eth`, `eth:ip` and `eth:ip:udp`. */
export function pathsIn({ protocols, carriers }: Packet): Set<string> {
  const paths = [''];
  for (let layer = 1; layer < protocols.length; layer++) {
    const below = paths[carriers[layer]];
    paths.push(`${below}${below && ':'}${protocols[layer].name}`);
  }
  return new Set(paths.slice(1));
}

/** One layer's part in a conversation. */
export interface Sighting {
  readonly protocol: Protocol;
  /** The two ends, the sender first, or the fields of the circuit. */
  readonly items: readonly Item[];
  /** For ends that are ports, the addresses beneath them. */
  readonly hosts: readonly Item[] | undefined;
  readonly names: readonly string[];
  /** The same in both directions. */
  readonly key: string;
}

export function fieldsOf(spec: ConversationSpec): readonly Field[] {
  return 'ends' in spec ? spec.ends : spec.circuit;
}

const textOf = ({ field, value }: Item): string => valueText(field, value);

export function endName(item: Item, host: Item | undefined): string {
  if (!host) return textOf(item);
  return host.field.type === 'ipv6' ? `[${textOf(host)}]:${textOf(item)}` : `${textOf(host)}:${textOf(item)}`;
}

export function conversationKey({ name }: Protocol, names: readonly string[]): string {
  return [name, ...[...names].sort()].join(' ');
}

/** The frame's conversations; a quoted packet is in none. The fields of every `conversation` must be wanted. */
export function sightingsIn(packet: Packet): Sighting[] {
  const { protocols, carriers } = packet;
  const byLayer: Item[][] = protocols.map(() => []);
  for (const item of packet.items) byLayer[item.layer].push(item);
  const hostsAt: (readonly Item[] | undefined)[] = [];
  return protocols.flatMap((protocol, layer) => {
    const spec = protocol.conversation;
    hostsAt[layer] = hostsAt[carriers[layer]];
    if (!spec || packet.isQuoted(layer)) return [];
    const items = fieldsOf(spec).flatMap((field) => byLayer[layer].find((item) => item.field === field) ?? []);
    const hasEnds = 'ends' in spec;
    if (items.length < (hasEnds ? 2 : 1)) return [];
    const hosts = hasEnds && spec.ports ? hostsAt[layer] : undefined;
    if (hasEnds && items[0].field.type.startsWith('ipv')) hostsAt[layer] = items;
    const names = hasEnds
      ? items.map((item, end) => endName(item, hosts?.[end]))
      : [items.map((item) => `${item.field.label} ${textOf(item)}`).join(', ')];
    return { protocol, items, hosts, names, key: conversationKey(protocol, names) };
  });
}
