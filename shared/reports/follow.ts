import type { StreamId, StreamPiece } from '../app/api.ts';
import type { Registry } from '../engine/registry.ts';
import { fieldsNamed } from '../export/fields.ts';
import type { Field } from '../packet/field.ts';
import type { Item } from '../packet/item.ts';
import type { Packet } from '../packet/packet.ts';
import type { Wants } from '../packet/selection.ts';

/** Picks one TCP or UDP stream's payload out of frames, in order, with the side that sent each piece. */
export class Follower {
  readonly wants: Wants;
  /** The two ends as address and port, the first sender first; empty until a frame of the stream is seen. */
  readonly ends: string[] = [];
  private readonly index: number;
  private readonly stream: Field;
  private readonly ports: readonly Field[];
  private readonly data: Field;
  private readonly missing: Field | undefined;

  constructor(registry: Registry, { protocol, index }: StreamId) {
    const payload = protocol === 'tcp' ? ['tcp.follow.data', 'tcp.follow.missing'] : ['udp.payload'];
    const fields = fieldsNamed(registry, [
      `${protocol}.stream`,
      `${protocol}.srcport`,
      `${protocol}.dstport`,
      ...payload,
    ]);
    this.index = index;
    [this.stream, , , this.data, this.missing] = fields;
    this.ports = fields.slice(1, 3);
    this.wants = { fields };
  }

  /** The frame's pieces, whose `offset` is left for the caller to count. */
  pieces(packet: Packet): StreamPiece[] {
    const own = packet.items.find(
      ({ field, value, layer }) => field === this.stream && value === this.index && !packet.isQuoted(layer),
    );
    if (!own) return [];
    const items = packet.items.filter(({ layer }) => layer === own.layer);
    const ends = [packet.source, packet.destination].map((address, end) => {
      const port = items.find(({ field }: Item) => field === this.ports[end])?.value;
      return address.field?.type === 'ipv6' ? `[${address}]:${port}` : `${address}:${port}`;
    });
    if (this.ends.length === 0) this.ends.push(...ends);
    // Ports settle it where they differ: a tunnel inside the stream has replaced the addresses with its own.
    const portOf = (end: string): string => end.slice(end.lastIndexOf(':'));
    const fromFirst =
      portOf(ends[0]) === portOf(ends[1]) ? ends[0] === this.ends[0] : portOf(ends[0]) === portOf(this.ends[0]);
    const pieces: StreamPiece[] = [];
    let missing = 0;
    for (const { field, value } of items) {
      if (field === this.missing) missing += Number(value);
      if (field !== this.data) continue;
      pieces.push({
        frame: packet.frame.number,
        side: fromFirst ? 0 : 1,
        offset: 0,
        bytes: value as Uint8Array,
        missing,
      });
      missing = 0;
    }
    return pieces;
  }
}
