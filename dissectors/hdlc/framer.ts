import type { Crc } from '../../shared/checksum/crc.ts';
import type { Frame, Link } from '../../shared/dissection/index.ts';
import { type Framer, type FramerLog, type Framing, placeOctets } from '../../shared/lines/framer.ts';
import type { Line } from '../../shared/lines/line.ts';
import { viewOf } from '../../shared/text/octets.ts';
import { noteOf } from '../hdlc-fcs/framing.ts';
import { abortedEntrance, hdlc } from './hdlc.ts';
import { oddsOf, PAYLOADS, type Payload } from './payloads.ts';
import { type LineCoding, LONGEST_PIECE, Splitter, transformsOf } from './splitter.ts';
import { MAX_FRAME, Unstuffer } from './unstuffer.ts';

// Noise has a flag in every 256 octets, and each would open a frame with a bad FCS. So the framer hunts until a frame
// proves itself, and again after a run of pieces that look like nothing. Meanwhile it shows only likely frames.

const STRAYS_TO_LOSE_SYNC = 4;
/** Noise has so many flags in a row once in 16 million octets. */
const TELLING_FLAGS = 3;
const MARK = 0xff;

export interface LineFormat extends LineCoding {
  readonly payload: Payload | undefined;
  readonly fcs: Crc | undefined;
}

function linkOf({ payload }: LineFormat): Link {
  if (!payload) return { route: { protocol: hdlc, dissect: hdlc.dissect } };
  const { linkType: type, protocol, dissect = protocol.dissect } = payload;
  return { type, route: { protocol, dissect } };
}

class HdlcFramer implements Framer {
  private readonly log: FramerLog;
  private readonly format: LineFormat;
  private readonly splitter: Splitter;
  private readonly links: readonly [sound: Link, aborted: Link];
  /** Pieces in a row with neither a known header nor a good FCS. */
  private strays = STRAYS_TO_LOSE_SYNC;
  private stuffedOctets = 0;
  private gapEnd = -1;

  constructor(line: Line, log: FramerLog, format: LineFormat, links: readonly [Link, Link]) {
    this.log = log;
    this.format = format;
    this.splitter = new Splitter(line, format.accm);
    this.links = links;
  }

  next(frame: Frame): boolean {
    while (this.splitter.next()) {
      if (!this.isFrame()) continue;
      this.describe(frame);
      return true;
    }
    this.reportCounts();
    return false;
  }

  private describe(frame: Frame): void {
    const { piece, offset, storedLength, aborted } = this.splitter;
    placeOctets(frame, offset, storedLength);
    frame.bytes = piece.bytes.subarray(0, piece.length);
    frame.length = piece.length;
    frame.link = this.links[aborted ? 1 : 0];
    frame.fcsLength = this.format.fcs?.size ?? 0;
    frame.note = noteOf(this.format.scrambled, piece.otherEscapes);
    if (aborted) this.log.count('Aborted frames');
    else this.stuffedOctets += storedLength - piece.length;
  }

  /** Judges the current piece, and accounts for it if it is no frame. */
  private isFrame(): boolean {
    const { splitter } = this;
    const { piece, flagsBefore, closed, storedLength } = splitter;
    const { fcs } = this.format;
    if (piece.overflowed || storedLength > LONGEST_PIECE) return this.skip(`No flag for more than ${MAX_FRAME} octets`);
    if (this.isMarkFill()) {
      this.log.count('Idle octets of all ones', storedLength);
      return false;
    }
    if (flagsBefore === 0 || !closed) {
      if (fcs && splitter.holds(fcs)) return this.synchronize();
      return this.skip(flagsBefore === 0 ? 'Before the first flag' : 'The recording ends inside a frame');
    }
    const hunting = this.strays >= STRAYS_TO_LOSE_SYNC;
    if (!splitter.aborted && splitter.isRunt(fcs)) {
      if (!hunting) this.log.count('Frames too short to be valid');
      return this.skip('Too short to be a frame');
    }
    return hunting ? this.hunt() : this.follow();
  }

  private hunt(): boolean {
    const { splitter } = this;
    const { fcs } = this.format;
    if (fcs ? splitter.holds(fcs) : this.hasKnownHeader()) return this.synchronize();
    const afterIdle = splitter.flagsBefore >= Math.min(TELLING_FLAGS, splitter.offset);
    return afterIdle || this.hasKnownHeader() || this.skip('Neither a good FCS nor a known header');
  }

  private follow(): boolean {
    const { splitter } = this;
    const { fcs } = this.format;
    if (!fcs || this.hasKnownHeader() || splitter.holds(fcs)) return this.synchronize();
    if (!splitter.aborted && ++this.strays === STRAYS_TO_LOSE_SYNC) this.log.count('Losses of synchronization');
    return true;
  }

  private hasKnownHeader(): boolean {
    const { payload } = this.format;
    const { bytes, length } = this.splitter.piece;
    return payload !== undefined && oddsOf(payload, bytes, 0, length) > 0;
  }

  /** Some lines idle with ones between their flags (RFC 1662 §4.4.2). */
  private isMarkFill(): boolean {
    const { bytes, length, escaping } = this.splitter.piece;
    let at = 0;
    while (at < length && bytes[at] === MARK) at++;
    return at === length && length > 0 && !escaping;
  }

  private synchronize(): true {
    this.strays = 0;
    return true;
  }

  private skip(reason: string): false {
    const { offset, storedLength, flagsBefore } = this.splitter;
    // A flag or two between skipped pieces are part of the noise, and of the one gap.
    const joined = flagsBefore < TELLING_FLAGS && this.gapEnd === offset - flagsBefore ? flagsBefore : 0;
    this.gapEnd = offset + storedLength;
    this.log.gap(8 * (offset - joined), 8 * (storedLength + joined), reason);
    return false;
  }

  private reportCounts(): void {
    const { splitter, log } = this;
    if (splitter.spareFlags > 0) log.count('Idle and opening flags', splitter.spareFlags);
    if (this.stuffedOctets > 0) log.count('Octets removed by unstuffing', this.stuffedOctets);
    splitter.spareFlags = 0;
    this.stuffedOctets = 0;
  }
}

export function framingOf(format: LineFormat): Framing {
  const link = linkOf(format);
  const links = [link, { ...link, route: { protocol: hdlc, dissect: abortedEntrance(format.payload) } }] as const;
  let restorer: Unstuffer | undefined;
  return {
    transforms: transformsOf(format),
    links,
    open: (line, log) => new HdlcFramer(line, log, format, links),
    restore(_, line) {
      restorer ??= new Unstuffer(format.accm);
      restorer.reset();
      restorer.take(line, viewOf(line), 0, line.length);
      return restorer.bytes.slice(0, restorer.length);
    },
    placesOf(line) {
      const unstuffer = new Unstuffer(format.accm, line.length);
      const view = viewOf(line);
      const places: number[] = [];
      for (let at = 0; at < line.length; at++) {
        unstuffer.take(line, view, at, at + 1);
        if (unstuffer.length > places.length) places.push(8 * at);
      }
      return places;
    },
  };
}

/** For a `FramedCarrier`: the HDLC-like framing of a protocol such as "ppp", with flags, escapes and this FCS. */
export function hdlcFraming(protocol: string, fcs: Crc | undefined, accm = 0): Framing {
  const payload = PAYLOADS.find((candidate) => candidate.protocol.name === protocol);
  if (!payload) throw new Error(`HDLC-like framing does not carry "${protocol}"`);
  return framingOf({ payload, fcs, accm, scrambled: false, seed: 0 });
}
