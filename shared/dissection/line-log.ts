/** Octets of a raw recording that belong to no frame. */
export interface Gap {
  readonly offset: number;
  readonly length: number;
  readonly reason: string;
}

const MAX_LISTED_GAPS = 100_000;

/** What the first pass learns about the line, besides its frames. */
export class LineLog {
  /** The first gaps, in order; the totals count them all. */
  readonly gaps: Gap[] = [];
  gapCount = 0;
  gapOctets = 0;
  /** Counts by stream, then by event. The line as a whole is the stream ''. */
  readonly counters = new Map<string, Map<string, number>>();
  /** Blocks that a CRC covered, their bits, and how many were in error: the basis of the error-rate estimate. */
  readonly checks = { blocks: 0, bits: 0, errored: 0 };
  private sinceLastFrame = 0;
  private gapEnd = -1;

  /** Reports skipped octets. Pieces that touch make one gap, which keeps the first reason. */
  gap(offset: number, length: number, reason: string): void {
    if (length <= 0) return;
    const last = this.gaps.at(-1);
    if (offset !== this.gapEnd) {
      this.gapCount++;
      if (this.gaps.length < MAX_LISTED_GAPS) this.gaps.push({ offset, length, reason });
    } else if (last && last.offset + last.length === offset) {
      this.gaps[this.gaps.length - 1] = { ...last, length: last.length + length };
    }
    this.gapEnd = offset + length;
    this.gapOctets += length;
    this.sinceLastFrame += length;
  }

  /** Counts an event under a name that the user will read, such as "Idle headers". */
  count(event: string, amount = 1, stream = ''): void {
    let counts = this.counters.get(stream);
    if (!counts) {
      counts = new Map();
      this.counters.set(stream, counts);
    }
    counts.set(event, (counts.get(event) ?? 0) + amount);
  }

  /** Notes a block that a CRC covered. A corrected block counts as errored. */
  checked(octets: number, errored: boolean): void {
    this.checks.blocks++;
    this.checks.bits += 8 * octets;
    if (errored) this.checks.errored++;
  }

  /** Gives the gaps so far, and forgets them. */
  takeGaps(): Gap[] {
    this.gapEnd = -1;
    return this.gaps.splice(0);
  }

  takeGapBeforeFrame(): number {
    const octets = this.sinceLastFrame;
    this.sinceLastFrame = 0;
    return octets;
  }
}
