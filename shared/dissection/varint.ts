import type { Cursor } from './api.ts';
import type { Field } from './field.ts';
import type { Rule } from './rule.ts';

/** In place of an end, for an integer of more than 64 bits. */
export const TOO_LONG = -1;
/** Enough for 64 bits, at seven to an octet. */
const MOST_OCTETS = 10;

/** One way of writing integers in as many octets as they need. */
export interface Varint {
  /** Where the one at `at` ends, or TOO_LONG. A place past `end` says that it reaches at least that far. */
  end(bytes: Uint8Array, at: number, end: number): number;
  /** The value of one that is all there. The first is rounded above 2^53. */
  value(bytes: Uint8Array, at: number): number;
  exact(bytes: Uint8Array, at: number): bigint;
}

/** Seven bits to an octet, with the top bit set on all but the last. */
function base128(order: 'highest first' | 'lowest first'): Varint {
  const rising = order === 'lowest first';
  const endOf = (bytes: Uint8Array, at: number, end: number): number => {
    for (let i = at; i < at + MOST_OCTETS; i++) {
      if (i >= end) return i + 1;
      if (bytes[i] < 128) return i - at === MOST_OCTETS - 1 && (bytes[rising ? i : at] & 127) > 1 ? TOO_LONG : i + 1;
    }
    return TOO_LONG;
  };
  return {
    end: endOf,
    value(bytes, at) {
      let value = 0;
      for (let i = at, weight = 1; ; i++, weight *= 128) {
        value = rising ? value + (bytes[i] & 127) * weight : value * 128 + (bytes[i] & 127);
        if (!(bytes[i] > 127)) return value;
      }
    },
    exact(bytes, at) {
      const digits = [...bytes.subarray(at, endOf(bytes, at, bytes.length))];
      return (rising ? digits.reverse() : digits).reduce((value, octet) => (value << 7n) | BigInt(octet & 127), 0n);
    },
  };
}

const quicOctets = (bytes: Uint8Array, at: number): Uint8Array => bytes.subarray(at + 1, at + (1 << (bytes[at] >> 6)));

export const varints: Readonly<Record<'sdnv' | 'leb128' | 'quic', Varint>> = {
  /** RFC 6256; also the arcs and long tags of BER. */
  sdnv: base128('highest first'),
  /** As in MQTT and Protocol Buffers. */
  leb128: base128('lowest first'),
  /** RFC 9000 §16: the top two bits say whether it has 1, 2, 4 or 8 octets. */
  quic: {
    end: (bytes, at, end) => at + (at < end ? 1 << (bytes[at] >> 6) : 1),
    value: (bytes, at) => quicOctets(bytes, at).reduce((value, octet) => 256 * value + octet, bytes[at] & 63),
    exact: (bytes, at) =>
      quicOctets(bytes, at).reduce((value, octet) => (value << 8n) | BigInt(octet), BigInt(bytes[at] & 63)),
  },
};

/** Moves past an integer and gives its value, or 0 with the cursor short. One that is too long is flagged so. */
export function passVarint(c: Cursor, coding: Varint, what: string, tooLong?: Rule): number {
  const at = c.pos;
  const end = coding.end(c.bytes, at, c.captured);
  if (end === TOO_LONG && tooLong) c.flag(tooLong, what, at, MOST_OCTETS);
  // Nothing after an oversized value can be placed, so it counts as running past the end.
  if (!c.need(end === TOO_LONG ? c.remaining + 1 : end - at, what)) return 0;
  c.pos = end;
  return coding.value(c.bytes, at);
}

/** The same, and records it exactly. */
export function readVarint(c: Cursor, coding: Varint, field: Field<bigint>, tooLong?: Rule): number {
  const at = c.pos;
  const value = passVarint(c, coding, field.label, tooLong);
  if (c.wants(field) && !c.short) c.add(field, coding.exact(c.bytes, at), at, c.pos - at);
  return value;
}
