import { type Cursor, hex, hint, type Rule, readUint, state } from '../../../shared/dissection/index.ts';
import type { State } from '../../../shared/dissection/slots.ts';

// Streams nest: a UDP flow carries ISIs, an ISI may carry TS packets, and each PID among those is a stream again.

const MAX_STREAMS = 4096;
/** In place of an ISI, for a carrier that has only one. */
export const SINGLE_STREAM = 256;
const FIRST_PID_KEY = 512;
const KEYS_PER_STREAM = FIRST_PID_KEY + 8192;
const UDP_HEADER = 8;

/** A finding that is also counted for its stream, under a name that the user will read. */
export interface LineEvent {
  readonly rule: Rule;
  readonly counter: string;
}

/** For a finding after which the receiver waits for a pointer. */
export const OUT_OF_STEP = { group: 'sequence', mark: 'unsynchronized' } as const;

/** What is reassembled and counted by itself. Only the first pass tells streams apart. */
export class Stream {
  readonly id: number;
  readonly name: string;
  /** The BBFrames that it has carried. */
  frames = 0;
  private readonly states: unknown[] = [];
  private raised: [event: LineEvent, detail: string][] | undefined = undefined;

  constructor(id: number, name: string) {
    this.id = id;
    this.name = name;
  }

  /** A protocol's state for this stream, in the first pass. */
  state<T>(slot: State<T>): T {
    this.states[slot.id] ??= slot.create();
    return this.states[slot.id] as T;
  }

  /** Reports an event that the frame shows by itself. */
  flag(c: Cursor, event: LineEvent, detail?: string, offset?: number, length?: number): void {
    c.flag(event.rule, detail, offset, length);
    c.count(event.counter, this.name);
  }

  /** In the first pass, notes an event that only earlier frames reveal. The next `flagRaised` reports it. */
  raise(event: LineEvent, detail: string): void {
    this.raised ??= [];
    this.raised.push([event, detail]);
  }

  flagRaised(c: Cursor, offset: number, length: number): void {
    const raised = c.rememberObject(() => this.raised);
    if (!raised) return;
    this.raised = undefined;
    for (const [event, detail] of raised) this.flag(c, event, detail, offset, length);
  }
}

const REVISITED = new Stream(0, '');
const STREAMS = state(() => ({ line: new Stream(0, ''), byKey: new Map<number | string, Stream>(), created: 0 }));

/** The stream that the layer about to be called belongs to. */
export const CARRIER = hint<Stream>();

export function carrierOf(c: Cursor): Stream {
  return c.firstPass ? (c.told(CARRIER) ?? c.state(STREAMS).line) : REVISITED;
}

function create(c: Cursor, key: number | string, carrier: string, name: string): Stream {
  const streams = c.state(STREAMS);
  const id = ++streams.created;
  // The line log keeps counts by name, so names are bounded too.
  const stream = new Stream(id, id > MAX_STREAMS ? 'Other streams' : [carrier, name].filter(Boolean).join(', '));
  if (streams.byKey.size >= MAX_STREAMS) {
    const [oldest] = streams.byKey.keys();
    streams.byKey.delete(oldest);
  }
  streams.byKey.set(key, stream);
  return stream;
}

export function isiName(isi: number): string {
  return isi === SINGLE_STREAM ? 'Single stream' : `ISI ${isi}`;
}

function substream(c: Cursor, carrier: Stream, number: number): Stream {
  if (!c.firstPass) return REVISITED;
  const key = carrier.id * KEYS_PER_STREAM + number;
  return (
    c.state(STREAMS).byKey.get(key) ??
    create(c, key, carrier.name, number < FIRST_PID_KEY ? isiName(number) : `PID ${hex(number - FIRST_PID_KEY, 4)}`)
  );
}

export function isiStream(c: Cursor, carrier: Stream, isi: number): Stream {
  return substream(c, carrier, isi);
}

export function pidStream(c: Cursor, carrier: Stream, pid: number): Stream {
  return substream(c, carrier, FIRST_PID_KEY + pid);
}

/** A way in from UDP, which makes the datagram's flow the carrier. */
export function overUdp(dissect: (c: Cursor) => void): (c: Cursor) => void {
  return (c) => {
    const { firstPass, quoted, from: source, to: destination } = c;
    if (quoted) {
      c.data();
      return;
    }
    if (firstPass) {
      const ports = c.start - UDP_HEADER;
      const flow = `${source}:${readUint(c.bytes, ports, 2)} → ${destination}:${readUint(c.bytes, ports + 2, 2)}`;
      c.tell(CARRIER, c.state(STREAMS).byKey.get(flow) ?? create(c, flow, '', flow));
    }
    dissect(c);
  };
}
