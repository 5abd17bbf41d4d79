import type { Sorting } from '../app/api.ts';
import type { Capture } from '../decoding/capture.ts';
import { valueText } from '../dissection/display.ts';
import type { Field } from '../dissection/field.ts';
import type { Packet } from '../dissection/packet.ts';
import { fieldsNamed } from '../export/fields.ts';
import { EVERY_FRAME } from '../filter/filter.ts';
import { hexOctets } from '../text/format.ts';
import type { Work } from './jobs.ts';
import { type Order, sortedOrder } from './order.ts';
import { Sieve } from './sieve.ts';

type Key = number | bigint | string | undefined;
type Compare = (a: number, b: number) => number;

const MOVES_PER_STEP = 1 << 14;
const LONGEST_KEY = 64;

/** A merge sort, as it is stable and can stop between any two moves. */
function* sortPlaces(count: number, compare: Compare): Work<Uint32Array> {
  let from = Uint32Array.from({ length: count }, (_, place) => place);
  let to = new Uint32Array(count);
  for (let width = 1; width < count; width *= 2) {
    for (let start = 0; start < count; start += 2 * width) {
      const middle = Math.min(start + width, count);
      const end = Math.min(middle + width, count);
      for (let left = start, right = middle, at = start; at < end; at++) {
        to[at] =
          right === end || (left < middle && compare(from[left], from[right]) <= 0) ? from[left++] : from[right++];
        if (at % MOVES_PER_STEP === MOVES_PER_STEP - 1) yield Math.log2(width) / Math.log2(count);
      }
    }
    [from, to] = [to, from];
  }
  return from;
}

function keyOf(packet: Packet, field: Field): Key {
  // Addresses sort by their octets, so that 10.0.0.9 comes before 10.0.0.10.
  const address = { '_ws.col.Source': packet.source, '_ws.col.Destination': packet.destination }[field.name];
  if (address?.field)
    return address.field.type + hexOctets(address.bytes.subarray(address.offset, address.offset + address.length));
  const value = packet.items.find((item) => item.field === field || item.field.also === field)?.value;
  if (value instanceof Uint8Array) return hexOctets(value.subarray(0, LONGEST_KEY));
  return value === null ? valueText(field, value) : value;
}

function* comparison(capture: Capture, order: Order, name: string): Work<Compare> {
  const { seconds, nanos, length } = capture.index;
  const between =
    (keyAt: (frame: number) => number): Compare =>
    (a, b) =>
      keyAt(order.frameAt(a)) - keyAt(order.frameAt(b));
  if (name === '_ws.col.No.') return (a, b) => a - b;
  if (name === '_ws.col.Length') return between((frame) => length.get(frame));
  if (name === '_ws.col.Time') {
    const [bySeconds, byNanos] = [between((frame) => seconds.get(frame)), between((frame) => nanos.get(frame))];
    return (a, b) => bySeconds(a, b) || byNanos(a, b) || a - b;
  }
  const [field] = fieldsNamed(capture.registry, [name]);
  const keys: Key[] = [];
  yield* new Sieve(capture, EVERY_FRAME, { fields: [field] }).each(
    order.count,
    (row) => order.frameAt(row),
    (packet) => keys.push(keyOf(packet, field)),
  );
  return (a, b) => {
    const [left, right] = [keys[a], keys[b]];
    if (left === undefined || right === undefined) return Number(right === undefined) - Number(left === undefined);
    return left < right ? -1 : left > right ? 1 : 0;
  };
}

/** The frames of an order, sorted by a column. */
export function* sortFrames(capture: Capture, order: Order, { field, descending }: Sorting): Work<Order> {
  const compare = yield* comparison(capture, order, field);
  const places = yield* sortPlaces(order.count, descending ? (a, b) => compare(b, a) : compare);
  return sortedOrder(order, places);
}
