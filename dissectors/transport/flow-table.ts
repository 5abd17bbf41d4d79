import type { Address } from '../../shared/dissection/columns.ts';
import { signedWord } from '../../shared/dissection/field.ts';
import type { Cursor } from '../../shared/dissection/index.ts';

/** Flows are kept in two generations of this size; one that neither has seen is forgotten. */
const FLOWS_PER_GENERATION = 100_000;
/** Of an address: as many as IPv6 has. */
const MAX_WORDS = 4;
const BUSY_SLOTS = 1 << 12;
const NO_WORDS: number[] = [];

/** Two ends. Their ports and the first words of their addresses are members, as an array is two more cache misses. */
class Ends {
  /** How many words of four octets an address has. */
  words = 0;
  sourcePort = 0;
  destinationPort = 0;
  sourceWord = 0;
  destinationWord = 0;
  /** The further words: the source's first, the destination's first, and so on. */
  rest: number[] = NO_WORDS;
}

/** Its ends are as its first packet had them. */
export class Flow<T> extends Ends {
  value: T;
  readonly next: Flow<T> | undefined;
  /** Whether the newer generation has taken it over. */
  moved = false;

  constructor(value: T, ends: Ends, next: Flow<T> | undefined) {
    super();
    this.words = ends.words;
    this.sourcePort = ends.sourcePort;
    this.destinationPort = ends.destinationPort;
    this.sourceWord = ends.sourceWord;
    this.destinationWord = ends.destinationWord;
    if (ends.words > 1) this.rest = ends.rest.slice(0, 2 * (ends.words - 1));
    this.value = value;
    this.next = next;
  }
}

/** The current packet's ends. */
const ends = new Ends();
ends.rest = new Array<number>(2 * MAX_WORDS).fill(0);

function wordOf({ bytes, offset }: Address, word: number): number {
  return signedWord(bytes, offset + 4 * word);
}

function mix(hash: number, word: number): number {
  return Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) ^ word;
}

/** Fills in `ends`, and returns a hash that is the same in both directions. */
function takeEnds(source: Address, destination: Address, sourcePort: number, destinationPort: number): number {
  const length = source.field && destination.field ? Math.min(source.length, destination.length) : 0;
  const words = Math.min(length >> 2, MAX_WORDS);
  const sourceWord = words > 0 ? wordOf(source, 0) : 0;
  const destinationWord = words > 0 ? wordOf(destination, 0) : 0;
  ends.words = words;
  ends.sourcePort = sourcePort;
  ends.destinationPort = destinationPort;
  ends.sourceWord = sourceWord;
  ends.destinationWord = destinationWord;
  let from = mix(sourcePort, sourceWord);
  let to = mix(destinationPort, destinationWord);
  for (let word = 1; word < words; word++) {
    ends.rest[2 * word - 2] = wordOf(source, word);
    ends.rest[2 * word - 1] = wordOf(destination, word);
    from = mix(from, ends.rest[2 * word - 2]);
    to = mix(to, ends.rest[2 * word - 1]);
  }
  // 30 bits keep the key a small integer.
  return (Math.imul(from ^ (from >>> 13), 0x297a2d39) + Math.imul(to ^ (to >>> 13), 0x297a2d39)) >>> 2;
}

/** `swap` is 1 to compare each end with the opposite one. */
function sameRest({ words, rest }: Ends, swap: number): boolean {
  for (let i = 0; i < 2 * (words - 1); i++) if (rest[i] !== ends.rest[i ^ swap]) return false;
  return true;
}

function runsWith(flow: Ends): boolean {
  const samePorts = flow.sourcePort === ends.sourcePort && flow.destinationPort === ends.destinationPort;
  return (
    samePorts &&
    flow.sourceWord === ends.sourceWord &&
    flow.destinationWord === ends.destinationWord &&
    sameRest(flow, 0)
  );
}

function runsAgainst(flow: Ends): boolean {
  const samePorts = flow.sourcePort === ends.destinationPort && flow.destinationPort === ends.sourcePort;
  return (
    samePorts &&
    flow.sourceWord === ends.destinationWord &&
    flow.destinationWord === ends.sourceWord &&
    sameRest(flow, 1)
  );
}

function valuesOf<T>(generation: Map<number, Flow<T>>): T[] {
  const values: T[] = [];
  for (const chain of generation.values()) {
    for (let flow: Flow<T> | undefined = chain; flow; flow = flow.next) if (!flow.moved) values.push(flow.value);
  }
  return values;
}

/** Finds a packet's flow by its addresses and ports, in either direction, without allocating. */
export class FlowTable<T> {
  /** Whether the packet last looked up runs against its flow's first packet. */
  reversed = false;
  private recent = new Map<number, Flow<T>>();
  private older = new Map<number, Flow<T>>();
  private recentCount = 0;
  /** Chains of `recent` by the low bits of their hash. Most of its flows are over, and searching it misses the cache. */
  private readonly busy: (Flow<T> | undefined)[] = new Array(BUSY_SLOTS).fill(undefined);
  /** Of the packet last looked up. */
  private hash = 0;
  private readonly onForget: ((value: T) => void) | undefined;
  private readonly generationSize: number;

  constructor(onForget?: (value: T) => void, generationSize: number = FLOWS_PER_GENERATION) {
    this.onForget = onForget;
    this.generationSize = generationSize;
  }

  /** The flow between the packet's addresses and these ports. */
  find(c: Cursor, sourcePort: number, destinationPort: number): Flow<T> | undefined {
    const { from: source, to: destination } = c;
    this.hash = takeEnds(source, destination, sourcePort, destinationPort);
    const slot = this.hash & (BUSY_SLOTS - 1);
    const busy = this.search(this.busy[slot]);
    if (busy) return busy;
    const known = this.search(this.recent.get(this.hash));
    this.busy[slot] = known;
    if (known) return known;
    const old = this.search(this.older.get(this.hash));
    if (!old) return undefined;
    old.moved = true;
    return this.insert(old.value, old);
  }

  /** Starts the flow that `find` has just missed. */
  add(value: T): Flow<T> {
    this.reversed = false;
    return this.insert(value, ends);
  }

  values(): T[] {
    return valuesOf(this.older).concat(valuesOf(this.recent));
  }

  private insert(value: T, flowEnds: Ends): Flow<T> {
    if (this.recentCount++ >= this.generationSize) {
      if (this.onForget) for (const forgotten of valuesOf(this.older)) this.onForget(forgotten);
      this.older = this.recent;
      this.recent = new Map();
      this.busy.fill(undefined);
      this.recentCount = 1;
    }
    const flow = new Flow(value, flowEnds, this.recent.get(this.hash));
    this.recent.set(this.hash, flow);
    return flow;
  }

  private search(chain: Flow<T> | undefined): Flow<T> | undefined {
    for (let flow = chain; flow; flow = flow.next) {
      if (flow.words !== ends.words) continue;
      this.reversed = !runsWith(flow);
      if (!this.reversed || runsAgainst(flow)) return flow;
    }
    return undefined;
  }
}
