import type { Capture } from '../decoding/capture.ts';
import type { Packet } from '../dissection/packet.ts';
import { mergeWants, type Wants } from '../dissection/selection.ts';
import type { Filter } from '../filter/filter.ts';
import type { Work } from './jobs.ts';
import type { Matches } from './order.ts';

/** A step ends after this much work, counted in octets decoded. */
const STEP_WEIGHT = 1 << 16;
const WEIGHT_OF_DECODING = 512;
const WEIGHT_OF_SKIPPING = 8;

/** Applies a filter to frames, and answers from the index wherever the frame's protocols settle it. */
export class Sieve {
  readonly packet: Packet;
  private readonly capture: Capture;
  private readonly filter: Filter;
  /** By protocol set; null where frames must be decoded. */
  private readonly verdicts: (boolean | null | undefined)[] = [];
  private weight = 0;

  constructor(capture: Capture, filter: Filter, wants: Wants = { only: true }) {
    this.capture = capture;
    this.filter = filter;
    this.packet = capture.packet(mergeWants([filter, wants]), 'revisits');
  }

  /** Whether the frame passes. With `decode`, `packet` then holds it. */
  passes(frame: number, decode: boolean): boolean {
    const { index } = this.capture;
    const id = index.protocolSet.get(frame);
    let verdict = this.verdicts[id];
    if (verdict === undefined) {
      verdict = this.filter.decide((protocol) => index.protocolSets.all[id].has(protocol)) ?? null;
      this.verdicts[id] = verdict;
    }
    this.weight += WEIGHT_OF_SKIPPING;
    if (verdict === false || (verdict && !decode)) return verdict;
    this.capture.revisit(frame, this.packet);
    this.weight += WEIGHT_OF_DECODING + this.packet.frame.bytes.length;
    return this.filter.matches(this.packet);
  }

  /** The first frame from this one on that is not known to fail; it looks no further than a step's work. */
  skipFailing(from: number): number {
    const { index } = this.capture;
    const end = Math.min(index.count, from + STEP_WEIGHT);
    const frame = index.protocolSet.skipFalse(from, end, this.verdicts);
    this.weight += frame - from;
    return frame;
  }

  /** Whether enough has been done since the last time to yield. */
  stepIsOver(): boolean {
    if (this.weight < STEP_WEIGHT) return false;
    this.weight = 0;
    return true;
  }

  /**
   * Decodes those of `count` frames that pass, and hands each to `visit` until it returns true. One for which it
   * returns 'hidden' does not count as displayed.
   */
  *each(
    count: number,
    frameAt: (place: number) => number,
    visit: (packet: Packet, place: number) => unknown,
  ): Work<void> {
    for (let place = 0; place < count; place++) {
      if (this.passes(frameAt(place), true)) {
        const outcome = visit(this.packet, place);
        if (outcome === true) return;
        if (outcome !== 'hidden') this.packet.markShown();
      }
      if (this.stepIsOver()) yield place / count;
    }
  }
}

/** Adds the frames that pass, from `first` to the last that the index has by then. */
export function* sift(sieve: Sieve, matches: Matches, first: number, index: { readonly count: number }): Work<void> {
  for (let frame = first; frame <= index.count; frame++) {
    frame = sieve.skipFailing(frame);
    if (sieve.passes(frame, false)) {
      matches.add(frame);
      sieve.packet.markShown();
    }
    if (sieve.stepIsOver()) yield frame / index.count;
  }
}
