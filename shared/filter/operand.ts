import type { Field, FieldType, Value } from '../dissection/field.ts';
import type { Packet } from '../dissection/packet.ts';

/** Values of one kind can be compared with each other. */
export type Kind = 'integer' | 'float' | 'time' | 'duration' | 'string' | 'bytes' | 'ipv4' | 'ipv6' | 'none';

export const KIND_OF_TYPE: Readonly<Record<FieldType, Kind>> = {
  protocol: 'bytes',
  none: 'none',
  bool: 'integer',
  uint: 'integer',
  int: 'integer',
  uint64: 'integer',
  float: 'float',
  frame: 'integer',
  string: 'string',
  bytes: 'bytes',
  ether: 'bytes',
  eui64: 'bytes',
  ipv4: 'ipv4',
  ipv6: 'ipv6',
  time: 'time',
  duration: 'duration',
};

export const KIND_NAMES: Readonly<Record<Kind, string>> = {
  integer: 'a whole number',
  float: 'a number',
  time: 'a date and time',
  duration: 'a number of seconds',
  string: 'text',
  bytes: 'a byte string',
  ipv4: 'an IPv4 address',
  ipv6: 'an IPv6 address',
  none: 'a mark without a value',
};

/** One side of a comparison. It has no value where its field is absent, and several where that repeats. */
export interface Operand {
  readonly kind: Kind;
  /** The field whose range and value names a literal on the other side goes by. */
  readonly field?: Field;
  /** Whether its values are just those of every occurrence of `field`. */
  readonly whole?: boolean;
  /** Fields that must be present for it to have a value. */
  readonly needs: readonly Field[];
  /** A literal's value. */
  readonly fixed?: Value;
  /** For a subnet, how many leading bits count. */
  readonly prefixLength?: number;
  values(packet: Packet): readonly Value[];
}

export function constant(kind: Kind, value: Value, prefixLength?: number): Operand {
  const values = [value];
  return { kind, needs: [], fixed: value, prefixLength, values: () => values };
}

/** An operand made from each value of another; a value that maps to nothing is dropped. */
export function mapped(of: Operand, kind: Kind, map: (value: never) => Value | undefined): Operand {
  return {
    kind,
    needs: of.needs,
    values: (packet) =>
      of
        .values(packet)
        .map((value) => map(value as never))
        .filter((value) => value !== undefined),
  };
}

const UTF8 = new TextEncoder();

export function toOctets(value: Value): Uint8Array {
  if (typeof value === 'string') return UTF8.encode(value);
  if (typeof value === 'number') return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
  return value as Uint8Array;
}

export type Order = (left: Value, right: Value) => number;

function orderScalars(left: Value, right: Value): number {
  return (left as number) < (right as number) ? -1 : (left as number) > (right as number) ? 1 : 0;
}

function orderOctets(left: Uint8Array, right: Uint8Array, bits: number): number {
  const length = Math.min(left.length, right.length);
  for (let i = 0; i < length && 8 * i < bits; i++) {
    const ignored = Math.max(0, 8 * i + 8 - bits);
    const difference = (left[i] >> ignored) - (right[i] >> ignored);
    if (difference !== 0) return difference;
  }
  return left.length - right.length;
}

/** Negative, zero or positive as the left value is below, equal to or above the right. */
export function orderFor(kind: Kind, prefixLength: number = Number.POSITIVE_INFINITY): Order {
  if (kind === 'bytes' || kind === 'ipv6')
    return (left, right) => orderOctets(left as Uint8Array, right as Uint8Array, prefixLength);
  if (kind !== 'ipv4' || prefixLength >= 32) return orderScalars;
  const hosts = 2 ** (32 - prefixLength);
  return (left, right) => Math.floor((left as number) / hosts) - Math.floor((right as number) / hosts);
}
