import type { Packet } from '../dissection/packet.ts';
import { mergeWants, type Wants } from '../dissection/selection.ts';
import { EVERY_FRAME, type Filter } from '../filter/filter.ts';
import { FrameJournal } from '../journal/journal.ts';
import type { Capture } from './capture.ts';

/** Above these shares of matching frames, decoding each match twice costs more than it spares on the rest. */
const BREAK_EVEN = { tree: 0.7, text: 0.15 };
/** The share is a running mean over about so many frames. */
const MEMORY = 256;

/**
 * The one pass of a capture without an index, which stops at each frame that passes a filter. Trees, texts and
 * checksums cost more than a filter does, so where few frames pass, each is decoded for the filter alone, and again
 * in full if it passes.
 */
export class MatchingPass {
  /** The frame that `next` stopped at. */
  readonly packet: Packet;
  private readonly capture: Capture;
  private readonly filter: Filter;
  private readonly trial: Packet;
  private readonly journal = new FrameJournal();
  private readonly breakEven: number;
  private share = 0;

  constructor(capture: Capture, filter: Filter, wants: Wants) {
    this.capture = capture;
    this.filter = filter;
    this.packet = capture.packet(mergeWants([filter, wants]));
    this.trial = capture.packet({ fields: filter.fields });
    const [full, least] = [this.packet.selection, this.trial.selection];
    this.trial.outlook = full;
    const costsMore = full.labels || full.info !== least.info || full.findings !== least.findings;
    this.breakEven = costsMore && filter !== EVERY_FRAME ? BREAK_EVEN[full.tree ? 'tree' : 'text'] : 0;
  }

  /** Moves to the next match among the first `limit` frames, and says whether there was one. */
  next(limit = Number.POSITIVE_INFINITY): boolean {
    const { capture, filter, journal, packet, trial } = this;
    while (capture.frameCount < limit && !capture.finished) {
      const twice = this.share < this.breakEven;
      const first = twice ? trial : packet;
      capture.session.journal = twice ? journal : undefined;
      trial.lastShown = packet.lastShown;
      if (capture.advance(first) !== 'frame') continue;
      const passes = filter.matches(first);
      this.share += (Number(passes) - this.share) / MEMORY;
      if (!passes) continue;
      if (twice) capture.repeat(trial, packet);
      return true;
    }
    return false;
  }
}
