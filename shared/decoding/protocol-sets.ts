import type { Protocol } from '../dissection/api.ts';

/** The protocols seen in a frame, as bits by protocol id. */
class ProtocolSet {
  readonly id: number;
  /** The set that results from adding each protocol, by its id. */
  readonly with: (ProtocolSet | undefined)[] = [];
  readonly bits: bigint;

  constructor(id: number, bits: bigint) {
    this.id = id;
    this.bits = bits;
  }

  has(protocol: Protocol): boolean {
    return ((this.bits >> BigInt(protocol.id)) & 1n) === 1n;
  }
}

/** A capture has few different sets, so the index keeps one small number for each frame and the bits only once. */
export class ProtocolSets {
  readonly all: ProtocolSet[] = [new ProtocolSet(0, 0n)];
  private readonly byBits = new Map<bigint, ProtocolSet>();

  idOf(protocols: readonly Protocol[]): number {
    let set = this.all[0];
    for (const { id } of protocols) {
      set.with[id] ??= this.find(set.bits | (1n << BigInt(id)));
      set = set.with[id];
    }
    return set.id;
  }

  private find(bits: bigint): ProtocolSet {
    let set = this.byBits.get(bits);
    if (!set) {
      set = new ProtocolSet(this.all.length, bits);
      this.all.push(set);
      this.byBits.set(bits, set);
    }
    return set;
  }
}
