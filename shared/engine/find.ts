import type { Found, Search } from '../app/api.ts';
import type { Capture } from '../decoding/capture.ts';
import type { Packet } from '../dissection/packet.ts';
import { UserError } from '../errors.ts';
import { compileFilter, EVERY_FRAME } from '../filter/filter.ts';
import { indexOfOctets, octetCharacters } from '../filter/pattern.ts';
import { fromHex } from '../text/octets.ts';
import type { Work } from './jobs.ts';
import type { Order } from './order.ts';
import { Sieve } from './sieve.ts';
import type { View } from './view.ts';

type Locate = (bytes: Uint8Array) => [offset: number, length: number];

function hexLocator(text: string): Locate {
  const digits = text.replace(/0x|\\x|[\s:,.-]/gi, '');
  if (!/^([\da-f]{2})+$/i.test(digits)) throw new UserError('Give whole octets in hex, such as 7e ff 03.');
  const wanted = fromHex(digits);
  return (bytes) => [indexOfOctets(bytes, wanted), wanted.length];
}

function textLocator(text: string): Locate {
  // Octets have a case only in ASCII, so other letters are sought as they were typed and in both cases.
  const spellings = [text, text.toLowerCase(), text.toUpperCase()].map((spelling) =>
    octetCharacters(new TextEncoder().encode(spelling)).toLowerCase(),
  );
  return (bytes) => {
    const characters = octetCharacters(bytes).toLowerCase();
    const wanted = [...new Set(spellings)].find((spelling) => characters.includes(spelling));
    return wanted === undefined ? [-1, 0] : [characters.indexOf(wanted), wanted.length];
  };
}

/** The next row that matches, going round the end; rows that are still to come are waited for before that. */
export function* findRow(view: View, search: Search, fromRow: number, backwards: boolean): Work<Found> {
  const { busy, order } = view;
  const from = fromRow >= 0 && fromRow < order.count ? order.frameAt(fromRow) : 0;
  let found = yield* findAmong(view.capture, order, search, fromRow, backwards);
  const wentRound = !found || (backwards ? found.row >= fromRow : found.row <= fromRow);
  if (busy && wentRound) {
    yield* view.settled();
    found = yield* findAmong(view.capture, view.order, search, view.order.rowOf(from), backwards);
  }
  if (!found) throw new UserError(`No displayed frame matches "${search.text}".`);
  return found;
}

/** Text is sought in the octets and the summary. */
function* findAmong(
  capture: Capture,
  order: Order,
  { kind, text }: Search,
  fromRow: number,
  backwards: boolean,
): Work<Found | undefined> {
  const { count } = order;
  const locate = kind === 'filter' ? undefined : kind === 'hex' ? hexLocator(text) : textLocator(text);
  const sieve = new Sieve(capture, locate ? EVERY_FRAME : compileFilter(text, capture.registry), {
    info: kind === 'text',
    buffers: kind !== 'filter',
  });
  const rowAt = (place: number): number =>
    (Math.max(fromRow, backwards ? 0 : -1) + (backwards ? count - 1 - place : place + 1)) % count;
  const inSummary = (packet: Packet): boolean =>
    `${packet.source} ${packet.destination} ${packet.protocolColumn} ${packet.summary()}`
      .toLowerCase()
      .includes(text.toLowerCase());
  let found: Found | undefined;
  yield* sieve.each(
    count,
    (place) => order.frameAt(rowAt(place)),
    (packet, place) => {
      const ranges = packet.buffers.flatMap(({ index, bytes }) => {
        const [offset, length] = locate?.(bytes) ?? [-1, 0];
        return offset < 0 ? [] : [{ buffer: index, offset, length }];
      });
      if (locate && ranges.length === 0 && !(kind === 'text' && inSummary(packet))) return false;
      found = { row: rowAt(place), frame: packet.frame.number, range: ranges[0] };
      return true;
    },
  );
  return found;
}
