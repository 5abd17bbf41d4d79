import { UNCORRECTABLE } from '../../shared/checksum/correction.ts';
import type { Line } from '../../shared/lines/line.ts';
import type { Descrambler } from './descrambler.ts';
import {
  correctedLength,
  findHeaderOn,
  HEADER_SIZE,
  hasValidHeader,
  IDLE,
  lengthOf,
  spanOf,
  syndromeOf,
} from './header.ts';

// Noise asks for half an octet of CRC trials per octet. These bound the work on input that is all false headers.
const TRIAL_OCTETS_PER_OCTET = 4;
const TRIAL_BURST = 1 << 20;
const SMALLEST_TRIAL = 256;

/** Judges headers by what follows them, which a receiver without the file cannot wait for. */
export class Hunter {
  private readonly line: Line;
  private readonly descrambler: Descrambler;
  private readonly crcSize: number;
  /** The offset by which the CRC trials so far will have been paid for. */
  private paidBy = Number.NEGATIVE_INFINITY;
  /** Valid headers that nothing bore out. */
  private rejected = 0;
  /** The same as of the last `settle`. */
  private settledPaidBy = this.paidBy;

  constructor(line: Line, descrambler: Descrambler, crcSize: number) {
    this.line = line;
    this.descrambler = descrambler;
    this.crcSize = crcSize;
  }

  /**
   * Ends a look at the line, and returns how many headers it rejected. If the line was starved the look will be made
   * again, so it costs and counts nothing.
   */
  settle(): number {
    const { rejected } = this;
    const { starved } = this.line;
    this.rejected = 0;
    if (starved) this.paidBy = this.settledPaidBy;
    else this.settledPaidBy = this.paidBy;
    return starved ? 0 : rejected;
  }

  /** The first header from `from` and before `to` that `judge` accepts, or -1. */
  find(from: number, to: number): number {
    for (let header = this.findHeader(from, to); header >= 0 && !this.line.starved; ) {
      const next = this.judge(header);
      if (next === header) return header;
      header = this.findHeader(next, to);
    }
    return -1;
  }

  /** A valid header's own offset if its CRC or the next header bears it out, or else where to hunt on from. */
  judge(header: number): number {
    const { line } = this;
    const length = lengthOf(line.wordAt(header));
    const end = header + spanOf(length, this.crcSize);
    if (this.proves(header, length)) return header;
    // A false header may point at a true one. It then has true ones inside it, which are confirmed sooner.
    const next = hasValidHeader(line, end) ? this.findEnclosed(header + HEADER_SIZE, end) : header + 1;
    if (next < 0) return header;
    this.rejected++;
    return next;
  }

  /**
   * The length in the header at this offset as SYNCH takes it, or UNCORRECTABLE. One in 2,000 random words looks
   * like a header with one wrong bit, so a correction needs the next header, the CRC or the input's end to agree.
   */
  lengthInSynch(offset: number): number {
    const { line } = this;
    const header = line.wordAt(offset);
    if (syndromeOf(header) === 0) return lengthOf(header);
    const length = correctedLength(header);
    if (length === UNCORRECTABLE) return length;
    const end = offset + spanOf(length, this.crcSize);
    const agrees = line.has(end + HEADER_SIZE) ? correctedLength(line.wordAt(end)) !== UNCORRECTABLE : line.has(end);
    return agrees || this.proves(offset, length) ? length : UNCORRECTABLE;
  }

  /** Whether the frame at this header is all there and its CRC holds. */
  proves(header: number, length: number): boolean {
    const span = spanOf(length, this.crcSize);
    if (length === IDLE || this.paidBy > header || !this.line.has(header + span)) return false;
    const cost = Math.max(span, SMALLEST_TRIAL) / TRIAL_OCTETS_PER_OCTET;
    this.paidBy = Math.max(this.paidBy, header - TRIAL_BURST) + cost;
    return this.descrambler.proves(header, length);
  }

  private findHeader(from: number, to: number): number {
    const header = findHeaderOn(this.line, from, to);
    if (header < 0 && from < to) this.line.has(to + HEADER_SIZE - 1);
    return header;
  }

  /** A header within a candidate's frame that is confirmed no later than the candidate, or by its own CRC. */
  private findEnclosed(from: number, to: number): number {
    const { line } = this;
    for (let header = this.findHeader(from, to); header >= 0; header = this.findHeader(header + 1, to)) {
      const length = lengthOf(line.wordAt(header));
      const end = header + spanOf(length, this.crcSize);
      if ((end <= to && hasValidHeader(line, end)) || this.proves(header, length)) return header;
    }
    return -1;
  }
}
