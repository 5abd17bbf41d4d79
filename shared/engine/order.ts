import { type FrameRanges, firstAtLeast, NO_FRAMES, rangesOf } from '../app/frame-ranges.ts';
import { Column } from '../journal/column.ts';

/** Which frames the list shows, and in what order. Frames and rows count from 1 and from 0. */
export interface Order {
  readonly count: number;
  /** The same frames in the order of the capture, if this is another. */
  readonly unsorted?: Order;
  frameAt(row: number): number;
  /** -1 if the frame is not shown. */
  rowOf(frame: number): number;
}

export function everyFrame(index: { readonly count: number }): Order {
  return {
    get count() {
      return index.count;
    },
    frameAt: (row) => row + 1,
    rowOf: (frame) => (frame >= 1 && frame <= index.count ? frame - 1 : -1),
  };
}

/** The frames that pass a filter, as they are found. */
export class Matches implements Order {
  count = 0;
  private readonly frames = new Column(Uint32Array);

  static of(rising: Iterable<number>): Matches {
    const matches = new Matches();
    for (const frame of rising) matches.add(frame);
    return matches;
  }

  add(frame: number): void {
    this.frames.set(this.count++, frame);
  }

  frameAt(row: number): number {
    return this.frames.get(row);
  }

  rowOf(frame: number): number {
    const row = firstAtLeast(this.count, (place) => this.frames.get(place), frame);
    return row < this.count && this.frames.get(row) === frame ? row : -1;
  }
}

/** `places` has, for each row, its row in `unsorted`. */
export function sortedOrder(unsorted: Order, places: Uint32Array): Order {
  const rows = new Uint32Array(places.length);
  for (let row = 0; row < places.length; row++) rows[places[row]] = row;
  return {
    count: places.length,
    unsorted,
    frameAt: (row) => unsorted.frameAt(places[row]),
    rowOf: (frame) => rows[unsorted.rowOf(frame)] ?? -1,
  };
}

/** The shown frame whose number is nearest, the later of two; with `orLater`, nothing if all are earlier. */
export function nearestFrame(order: Order, frame: number, orLater: boolean): number | undefined {
  const rising = order.unsorted ?? order;
  const next = firstAtLeast(rising.count, (row) => rising.frameAt(row), frame);
  const earlier = next > 0 ? rising.frameAt(next - 1) : undefined;
  if (next === rising.count) return orLater ? undefined : earlier;
  const later = rising.frameAt(next);
  return earlier !== undefined && frame - earlier < later - frame ? earlier : later;
}

export function framesOfRows(order: Order, first: number, last: number): FrameRanges {
  if (first < 0 || last < first) return NO_FRAMES;
  const [from, to] = [order.frameAt(first), order.frameAt(last)];
  if (!order.unsorted && to - from === last - first) return Uint32Array.of(from, to);
  const frames = new Uint32Array(last - first + 1).map((_, place) => order.frameAt(first + place));
  return rangesOf(order.unsorted ? frames.sort() : frames);
}

/** Frames in the order that the list has them; those that it hides come last. */
export function inListOrder(frames: Order, shown: Order): Order {
  if (!shown.unsorted) return frames;
  const rows = new Uint32Array(frames.count).map((_, place) => {
    const row = shown.rowOf(frames.frameAt(place));
    return row < 0 ? shown.count + place : row;
  });
  const placeOf = (row: number): number => (row < shown.count ? frames.rowOf(shown.frameAt(row)) : row - shown.count);
  return sortedOrder(frames, rows.sort().map(placeOf));
}
