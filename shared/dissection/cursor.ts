import { messageOf, UserError } from '../errors.ts';
import { hex, plural } from '../text/format.ts';
import type { DataBuffer, Origin } from './buffer.ts';
import { Address } from './columns.ts';
import { data } from './data.ts';
import type { Field } from './field.ts';
import { DISSECTOR_BUG, LIMIT_REACHED } from './finding.ts';
import type { Frame } from './frame.ts';
import type { Item } from './item.ts';
import type { Packet } from './packet.ts';
import type { Dissect, Protocol, Route, Table } from './protocol.ts';
import { FieldReader, type Layer } from './reader.ts';
import type { FieldSet } from './selection.ts';
import type { Setting, SettingValue } from './setting.ts';
import type { Hint, State } from './slots.ts';

const MAX_DEPTH = 64;
/** A packet keeps the cursors of so many layers from frame to frame; new ones would push its flows out of the cache. */
const KEPT_CURSORS = 16;
const ROOM_FOR_ANY_DATAGRAM = 1 << 17;

/** A dissector's view of its octets: reading (see FieldReader), nesting, handing on, and state. */
export class Cursor extends FieldReader {
  /** The cursor of a new layer, whose protocol is the packet's last. */
  static ofLayer(
    packet: Packet,
    item: Item | undefined,
    buffer: DataBuffer,
    start: number,
    end: number,
    captured: number,
  ): Cursor {
    const index = packet.protocols.length - 1;
    const cursors = packet.cursors as Cursor[];
    const cursor = index < cursors.length ? cursors[index] : Cursor.create(packet, index, buffer);
    cursor.restart(packet.protocols[index], item, buffer, start, end, captured);
    return cursor;
  }

  private static create(packet: Packet, index: number, buffer: DataBuffer): Cursor {
    const { cursors } = packet;
    const blank = (place: number): Cursor => {
      const layer: Layer = { protocol: data, index: place, item: undefined, sized: true, shortReported: false };
      return new Cursor(packet, layer, undefined, buffer, 0, 0, 0);
    };
    if (index >= KEPT_CURSORS) return blank(index);
    while (cursors.length <= index) cursors.push(blank(cursors.length));
    return cursors[index] as Cursor;
  }

  get frame(): Frame {
    return this.packet.frame;
  }

  /** Whether this layer comes straight from the link, so that the frame's FCS and direction are its own. */
  get outermost(): boolean {
    return this.packet.depth === this.packet.linkDepth;
  }

  /** Moves past so many octets and returns a cursor over them alone; its fields nest under `heading`. */
  take(length: number, heading?: Field): Cursor {
    this.spend();
    const what = heading?.label ?? 'The payload';
    if (length < 0) this.fail(what, length);
    // A part that runs over the end is still decoded as far as it goes.
    else if (length > this.remaining && !this.short) this.reportShort(what, length);
    const start = this.pos;
    const end = Math.min(start + Math.max(length, 0), this.end);
    const captured = Math.min(end, this.captured);
    const node = heading && !this.short ? this.heading(heading, Math.max(0, captured - start)) : this.node;
    const part = new Cursor(this.packet, this.layer, node, this.buffer, start, end, captured);
    if (this.short) part.stop();
    this.pos = part.end;
    return part;
  }

  /** Nests what `body` reads under a heading, for parts whose length shows only as they are read. */
  group<T>(heading: Field<null>, body: () => T): T {
    const outer = this.node;
    const item = this.short ? undefined : this.heading(heading, 0);
    this.node = item;
    const result = body();
    this.node = outer;
    if (item) item.length = Math.max(0, Math.min(this.pos, this.bytes.length) - item.offset);
    return result;
  }

  /** A cursor in this layer over other octets, such as reassembled or decompressed ones. */
  over(name: string, bytes: Uint8Array, origin?: Origin): Cursor {
    const buffer = this.packet.addBuffer(name, bytes, origin);
    this.settleLayerLength();
    return new Cursor(this.packet, this.layer, this.node, buffer, 0, bytes.length, bytes.length);
  }

  /** Where a table leads for a key, a second key (the other port), or failing those the content ahead. */
  route(table: Table, key: number, otherKey = -1): Route | undefined {
    const routes = this.packet.session.routesOf(table);
    const route = routes.find(key, otherKey);
    if (route) return route;
    for (const candidate of routes.byContent) {
      if (candidate.test(this)) return candidate.route;
    }
    return undefined;
  }

  /** Hands the rest to the protocol that the table names, or shows it as data under that name or number. */
  next(table: Table, key: number, otherKey = -1): void {
    if (this.short) return;
    const route = this.route(table, key, otherKey);
    if (route) {
      this.call(route.protocol, route.dissect);
    } else if (table.names) {
      const number = table.hexDigits > 0 ? hex(key, table.hexDigits) : String(key);
      const name = table.names[key];
      this.undecoded(name ?? `${table.title} ${number}`, name ?? (table.hexDigits > 0 ? number : undefined));
    } else {
      this.data();
    }
  }

  /** Shows the rest as data. */
  data(): void {
    if (this.remaining <= 0 || this.short) return;
    const { packet } = this;
    if (packet.selection.dataFields || packet.depth >= MAX_DEPTH) {
      this.call(data);
      return;
    }
    // Nearly every frame ends in data, and a layer that records nothing needs no cursor.
    this.settleLayerLength();
    packet.carriers[packet.protocols.push(data) - 1] = this.layer.index;
    this.pos = this.end;
  }

  /** Shows the rest as data of a protocol that has a name but no dissector. */
  undecoded(name: string, column?: string): void {
    if (this.short) return;
    if (column && !this.packet.quoted) this.packet.protocolColumn = column;
    this.info?.set(`${name}, ${plural(this.remaining, 'byte')}`);
    const { layers } = this.packet;
    const count = layers.length;
    this.data();
    if (layers.length > count) layers[count].relabel(`Data: ${name}`);
  }

  /** Decodes the rest as a new layer. If that layer limits itself, what it leaves is still ahead afterwards. */
  call(protocol: Protocol, dissect: Dissect | undefined = protocol.dissect): void {
    if (this.short) return;
    const { packet, buffer, pos, captured } = this;
    this.spend();
    this.settleLayerLength();
    if (packet.depth >= MAX_DEPTH) {
      this.flag(LIMIT_REACHED, `more than ${MAX_DEPTH} nested layers`, pos, this.available);
      this.pos = this.end;
      return;
    }
    const index = packet.protocols.push(protocol) - 1;
    packet.carriers[index] = this.layer.index;
    const item = this.wants(protocol.field)
      ? packet.record(undefined, index, protocol.field, this.view(), buffer, pos, 0)
      : undefined;
    if (item && packet.selection.tree && !packet.itemsDropped) packet.layers.push(item);
    if (protocol.column !== undefined && !packet.quoted) packet.protocolColumn = protocol.column;
    const inner = Cursor.ofLayer(packet, item, buffer, pos, this.end, captured);
    const depth = packet.depth++;
    try {
      dissect?.(inner);
    } catch (error) {
      if (error instanceof UserError) throw error;
      inner.report(DISSECTOR_BUG, `${protocol.name}: ${messageOf(error)}`, pos, this.available);
    }
    packet.depth = depth;
    inner.settleLayerLength();
    if (item && inner.end < captured) item.value = this.bytes.subarray(pos, inner.end);
    this.pos = inner.end;
  }

  /** `call`, for a further unit that stands beside this layer in their carrier, and not within it. */
  callSibling(protocol: Protocol, dissect?: Dissect): void {
    const { carriers, protocols } = this.packet;
    const index = protocols.length;
    this.call(protocol, dissect);
    if (protocols.length > index) carriers[index] = carriers[this.layer.index];
  }

  /** Moves to the end, and returns the rest as the beginning of something longer, whose length is not known. */
  beginning(): Cursor {
    const end = this.bytes.length + ROOM_FOR_ANY_DATAGRAM;
    const part = new Cursor(this.packet, this.layer, this.node, this.buffer, this.pos, end, this.captured);
    if (this.short) part.stop();
    this.pos = this.end;
    return part;
  }

  /** Whether the cursor came from `beginning` and no length field has limited it since. */
  get openEnded(): boolean {
    return this.end === this.bytes.length + ROOM_FOR_ANY_DATAGRAM;
  }

  /** Decodes the rest as the start of a packet that an error message quotes. */
  quote(protocol: Protocol): void {
    if (this.short || this.remaining === 0) return;
    const { packet } = this;
    const source = new Address().copyFrom(packet.source);
    const destination = new Address().copyFrom(packet.destination);
    const wasQuoted = packet.quoted;
    const first = packet.layers.length;
    packet.quoted = true;
    const firstLayer = packet.protocols.length;
    this.beginning().call(protocol);
    packet.quotes ??= [];
    packet.quotes.push([firstLayer, packet.protocols.length]);
    packet.quoted = wasQuoted;
    packet.source.copyFrom(source);
    packet.destination.copyFrom(destination);
    if (!wasQuoted) for (const layer of packet.layers.slice(first)) layer.relabel(`${layer.label} (quoted)`);
  }

  setting<V extends SettingValue>(setting: Setting<V>): V {
    return this.packet.session.settings.get(setting);
  }

  /** A protocol's state for this capture. Use it inside `remember`, or when `packet.firstPass` is set. */
  state<T>(slot: State<T>): T {
    return this.packet.session.state(slot);
  }

  /**
   * Runs `decide` in the first pass, and gives the same whole number (0 to 2^53) whenever the frame is decoded
   * again. `decide` may only use state: it must not read, flag or remember. Whether `remember` is reached must not
   * depend on which fields are wanted.
   */
  remember(decide: () => number): number {
    return this.noted(this.packet.firstPass ? decide() : 0);
  }

  /** `remember` for a value already decided: the first pass gives it, and later passes get it back. */
  noted(value: number): number {
    const { packet } = this;
    const { journal } = packet.session;
    if (!packet.firstPass) return journal?.read(packet) ?? 0;
    journal?.write(value);
    return value;
  }

  /** Like `remember`, for an object. It lives as long as the index, so keep it small, shared or rare. */
  rememberObject<T>(decide: () => T | undefined): T | undefined {
    return this.notedObject(this.packet.firstPass ? decide() : undefined);
  }

  notedObject<T>(value: T | undefined): T | undefined {
    const { packet } = this;
    const { journal } = packet.session;
    if (!packet.firstPass) return journal?.readObject(packet) as T | undefined;
    journal?.writeObject(value);
    return value;
  }

  /**
   * For a member of a remembered object that may change yet. With an index, a later pass shows what became of it.
   * Without one, a frame that is decoded again at once shows what the first pass saw at this point.
   */
  soFar<T>(value: T): T {
    return this.packet.session.history ? value : (this.notedObject(value) as T);
  }

  /** Whether state that only these fields show is worth keeping: they are wanted, or may be in a later pass. */
  keeps(fields: FieldSet): boolean {
    return this.packet.session.history !== undefined || this.packet.outlook.shows(fields);
  }

  /** Counts an event for the line-health report, once however often the frame is decoded. */
  count(event: string, stream = ''): void {
    if (this.packet.firstPass && !this.short) this.packet.session.line.count(event, 1, stream);
  }

  tell<T>(slot: Hint<T>, value: T | undefined): void {
    this.packet.hints ??= [];
    this.packet.hints[slot.id] = value;
  }

  told<T>(slot: Hint<T>): T | undefined {
    return this.packet.hints?.[slot.id] as T | undefined;
  }

  private heading(field: Field, length: number): Item | undefined {
    if (!this.wants(field)) return undefined;
    return this.packet.recordAt(this.node, this.layer.index, field, this.buffer, this.pos, length);
  }

  private settleLayerLength(): void {
    const { layer } = this;
    if (layer.sized || layer.item?.buffer !== this.buffer) return;
    layer.sized = true;
    layer.item.length = Math.max(0, Math.min(this.pos, this.bytes.length) - layer.item.offset);
  }
}
