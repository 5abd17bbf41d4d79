import type { Crc } from '../../shared/checksum/crc.ts';
import { descrambleX43 } from '../../shared/checksum/x43.ts';
import type { Frame, Link } from '../../shared/dissection/index.ts';
import type { LineLog } from '../../shared/dissection/line-log.ts';
import type { FrameReader, Reading, Step } from '../../shared/input/format.ts';
import type { Input } from '../../shared/input/input.ts';
import { FRAMING } from '../hdlc-fcs/framing.ts';
import { abortedEntrance, hdlc } from './hdlc.ts';
import { oddsOf, PAYLOADS, type Payload } from './payloads.ts';
import { type LineCoding, Splitter } from './splitter.ts';
import { MAX_FRAME, Unstuffer } from './unstuffer.ts';

// Noise has a flag in every 256 octets, and each would open a frame with a bad FCS. So the framer hunts until a frame
// proves itself, and again after a run of pieces that look like nothing. Meanwhile it shows only likely frames.

const PAUSE_AFTER = 1 << 20;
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

/** For `readFramed`: the HDLC-like framing of a protocol such as "ppp", with flags, escapes and this FCS. */
export function hdlcFraming(protocol: string, fcs: Crc | undefined, accm = 0): Pick<Reading, 'open'> {
  const payload = PAYLOADS.find((candidate) => candidate.protocol.name === protocol);
  if (!payload) throw new Error(`HDLC-like framing does not carry "${protocol}"`);
  return { open: (input, line) => new Framer(input, line, { payload, fcs, accm, scrambled: false, seed: 0 }) };
}

export class Framer implements FrameReader {
  private readonly input: Input;
  private readonly log: LineLog;
  private readonly format: LineFormat;
  private readonly splitter: Splitter;
  private readonly link: Link;
  private readonly abortedLink: Link;
  private restorer: Unstuffer | undefined = undefined;
  /** Pieces in a row with neither a known header nor a good FCS. */
  private strays = STRAYS_TO_LOSE_SYNC;
  private stuffedOctets = 0;
  private gapEnd = -1;

  constructor(input: Input, log: LineLog, format: LineFormat) {
    this.input = input;
    this.log = log;
    this.format = format;
    this.splitter = new Splitter(input, format);
    this.link = linkOf(format);
    this.abortedLink = { ...this.link, route: { protocol: hdlc, dissect: abortedEntrance(format.payload) } };
  }

  next(frame: Frame): Step {
    const { input, splitter } = this;
    const pauseAt = input.offset + PAUSE_AFTER;
    while (input.offset < pauseAt) {
      const step = splitter.next();
      if (step !== 'piece') this.reportCounts();
      if (step === 'end') return 'end';
      if (step === 'piece' && this.isFrame()) {
        this.describe(frame);
        return 'frame';
      }
    }
    return 'pause';
  }

  restore(frame: Frame, stored: Uint8Array): void {
    const line = this.descrambled(frame, stored);
    this.restorer ??= new Unstuffer(this.format.accm);
    this.restorer.reset();
    this.restorer.take(line, new DataView(line.buffer, line.byteOffset, line.length), 0, line.length);
    frame.bytes = this.restorer.bytes.slice(0, this.restorer.length);
    frame.fcsLength = this.format.fcs?.size ?? 0;
  }

  placesOf(frame: Frame, stored: Uint8Array): number[] {
    const line = this.descrambled(frame, stored);
    const view = new DataView(line.buffer, line.byteOffset, line.length);
    const unstuffer = new Unstuffer(this.format.accm, line.length);
    const places: number[] = [];
    for (let at = 0; at < line.length; at++) {
      unstuffer.take(line, view, at, at + 1);
      if (unstuffer.length > places.length) places.push(at);
    }
    return places;
  }

  private descrambled({ seed }: Frame, stored: Uint8Array): Uint8Array {
    if (!this.format.scrambled) return stored;
    const line = new Uint8Array(stored.length);
    descrambleX43(seed, stored, 0, stored.length, line, 0);
    return line;
  }

  private describe(frame: Frame): void {
    const { piece, offset, storedLength, seed, aborted } = this.splitter;
    frame.offset = offset;
    frame.storedLength = storedLength;
    frame.bytes = piece.bytes.subarray(0, piece.length);
    frame.length = piece.length;
    frame.link = aborted ? this.abortedLink : this.link;
    frame.fcsLength = this.format.fcs?.size ?? 0;
    frame.seed = seed;
    frame.framing = (this.format.scrambled ? FRAMING.scrambled : 0) | (piece.otherEscapes ? FRAMING.otherEscapes : 0);
    if (aborted) this.log.count('Aborted frames');
    else this.stuffedOctets += storedLength - piece.length;
  }

  /** Judges the current piece, and accounts for it if it is no frame. */
  private isFrame(): boolean {
    const { splitter } = this;
    const { piece, flagsBefore, closed, storedLength } = splitter;
    const { fcs } = this.format;
    if (piece.overflowed || storedLength > 2 * MAX_FRAME) return this.skip(`No flag for more than ${MAX_FRAME} octets`);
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
    this.log.gap(offset - joined, storedLength + joined, reason);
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
