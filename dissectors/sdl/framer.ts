// The link's states (draft-ietf-pppext-sdl-05 §3.7):
//
//   HUNT --a valid header--> PRESYNCH --a second one--> SYNCH --a header beyond correction--> HUNT
//
// With the file in hand the framer looks ahead instead of waiting, so PRESYNCH lasts for one frame, which is kept.

import { UNCORRECTABLE } from '../../shared/checksum/correction.ts';
import { type Frame, type Link, readUint } from '../../shared/dissection/index.ts';
import type { LineLog } from '../../shared/dissection/line-log.ts';
import type { FrameReader, Step } from '../../shared/input/format.ts';
import type { Input } from '../../shared/input/input.ts';
import { Descrambler, descrambleBody } from './descrambler.ts';
import {
  AFTER_LOSS,
  ALONE,
  CUT_SHORT,
  framingOf,
  HUNT,
  type Mode,
  PRESYNCH,
  SYNCH,
  scramblerIn,
  VERDICT,
} from './framing.ts';
import { BALANCE, correctedLength, HEADER_SIZE, IDLE, STATE_MESSAGE, spanOf, syndromeOf } from './header.ts';
import { Hunter } from './hunter.ts';
import { Line } from './line.ts';
import { dissectFramed, sdl } from './sdl.ts';

const PAUSE_AFTER = 1 << 20;
const HUNT_STEP = 1 << 14;
const LINK: Link = { route: { protocol: sdl, dissect: dissectFramed } };

export const EVENTS = {
  idle: 'Idle headers',
  corrected: 'Corrected headers',
  synch: 'Times SYNCH was reached',
  loss: 'Losses of frame',
  rejected: 'Candidate headers rejected',
  scramblerChange: 'Changes of scrambler',
} as const;

const SLAB_SIZE = 1 << 17;
let slab = new Uint8Array(0);
let slabUsed = 0;

/** A buffer of its own for each frame would cost more than decoding it. A slab is never written twice. */
function copyOf(octets: Uint8Array): Uint8Array {
  if (slabUsed + octets.length > slab.length) {
    slab = new Uint8Array(SLAB_SIZE);
    slabUsed = 0;
  }
  slab.set(octets, slabUsed);
  slabUsed += octets.length;
  return slab.subarray(slabUsed - octets.length, slabUsed);
}

/** Cuts a recording into SDL packets and special messages. */
export class SdlFramer implements FrameReader {
  private readonly line: Line;
  private readonly log: LineLog;
  private readonly crcSize: number;
  private readonly descrambler: Descrambler;
  private readonly hunter: Hunter;
  /** Where the next header should be, or where the hunt has got to. */
  private offset: number;
  private state = HUNT;
  private lost = false;
  private gapReason = 'Before the first header';

  constructor(input: Input, log: LineLog, mode: Mode) {
    this.line = new Line(input);
    this.log = log;
    this.crcSize = mode.crcSize;
    this.descrambler = new Descrambler(this.line, mode);
    this.hunter = new Hunter(this.line, this.descrambler, mode.crcSize);
    this.offset = input.offset;
  }

  next(frame: Frame): Step {
    const { line } = this;
    const pauseAt = this.offset + PAUSE_AFTER;
    while (this.offset < pauseAt) {
      line.release(this.offset);
      if (!line.has(this.offset + HEADER_SIZE)) return this.finish();
      if (this.state !== SYNCH && !this.hunt()) continue;
      const length = this.readHeader();
      if (length === UNCORRECTABLE) {
        this.lose('Loss of frame: a header beyond correction');
      } else if (length === IDLE) {
        this.skipIdleFill(pauseAt);
      } else {
        this.deliver(frame, length);
        return 'frame';
      }
    }
    return 'pause';
  }

  restore(frame: Frame, stored: Uint8Array): void {
    const bytes = copyOf(stored);
    if (correctedLength(readUint(bytes, 0, HEADER_SIZE)) !== STATE_MESSAGE)
      descrambleBody(scramblerIn(frame.framing), frame.seed, bytes, HEADER_SIZE, bytes.length, bytes);
    frame.bytes = bytes;
  }

  /** Hunts a step further, and returns whether it now stands at a header. */
  private hunt(): boolean {
    const { line, hunter, offset } = this;
    const to = offset + HUNT_STEP;
    const alone = offset === 0 && this.isOnePacket();
    const header = alone ? 0 : hunter.find(offset, to);
    if (hunter.rejected > 0) this.log.count(EVENTS.rejected, hunter.rejected);
    hunter.rejected = 0;
    this.skipTo(header < 0 ? line.reach(to) : header);
    if (header < 0) return false;

    const confirmed = line.hasValidHeader(header + spanOf(correctedLength(line.wordAt(header)), this.crcSize));
    this.state = alone ? ALONE : confirmed ? PRESYNCH : HUNT;
    this.descrambler.restart(header);
    return true;
  }

  /** Whether the input is one packet, or the start of one. A header that needs correcting must fit it exactly. */
  private isOnePacket(): boolean {
    const header = this.line.wordAt(0);
    const length = correctedLength(header);
    if (length === UNCORRECTABLE) return false;
    const span = spanOf(length, this.crcSize);
    const size = this.line.reach(span + 1);
    return size === span || (size < span && syndromeOf(header) === 0 && this.hunter.find(HEADER_SIZE, size) < 0);
  }

  private readHeader(): number {
    const header = this.line.wordAt(this.offset);
    const length = this.state === SYNCH ? this.hunter.lengthInSynch(this.offset) : correctedLength(header);
    const errored = syndromeOf(header) !== 0;
    this.log.checked(HEADER_SIZE, errored);
    if (errored && length !== UNCORRECTABLE) this.log.count(EVENTS.corrected);
    return length;
  }

  private skipIdleFill(limit: number): void {
    const { line, log } = this;
    let end = this.offset + HEADER_SIZE;
    for (; end < limit && line.has(end + HEADER_SIZE) && line.wordAt(end) === BALANCE; end += HEADER_SIZE) {
      log.checked(HEADER_SIZE, false);
      line.release(end);
    }
    log.count(EVENTS.idle, (end - this.offset) / HEADER_SIZE);
    this.moveOn(end);
  }

  private deliver(frame: Frame, length: number): void {
    const { descrambler, offset, state } = this;
    const announced = offset + spanOf(length, this.crcSize);
    const early = state === SYNCH ? this.headerBefore(announced, length) : -1;
    const end = early < 0 ? this.line.reach(announced) : early;
    const scramblerBefore = descrambler.scrambler;
    let verdict: number = VERDICT.none;
    if (length === STATE_MESSAGE) verdict = descrambler.readStateMessage(offset, end, state >= SYNCH);
    else descrambler.readScrambled(offset, length, end);
    if (descrambler.scrambler !== scramblerBefore) this.log.count(EVENTS.scramblerChange);

    frame.link = LINK;
    frame.offset = offset;
    frame.storedLength = end - offset;
    frame.length = early < 0 ? announced - offset : frame.storedLength;
    frame.bytes = descrambler.frame.subarray(0, frame.storedLength);
    frame.seed = descrambler.key;
    frame.framing =
      framingOf(state, descrambler.scrambler, this.crcSize, descrambler.keyStatus, verdict) |
      (this.lost ? AFTER_LOSS : 0) |
      (early < 0 ? 0 : CUT_SHORT);
    this.lost = false;
    this.moveOn(end);
    if (early >= 0) this.lose('Loss of frame: octets are missing');
  }

  /** If no header stands at this frame's end, hunts from just after its own, since octets may have been lost. */
  private headerBefore(end: number, length: number): number {
    const { line, hunter, offset } = this;
    // Live input may be long in sending the next header, and a good CRC makes it needless.
    if (line.has(end) && line.inHand < end + HEADER_SIZE && this.descrambler.proves(offset, length)) return -1;
    // A frame that lost a multiple of four octets before idle fill still ends at a header, but it ends in one too.
    const followed =
      line.has(end + HEADER_SIZE) &&
      hunter.lengthInSynch(end) !== UNCORRECTABLE &&
      line.wordAt(end - HEADER_SIZE) !== BALANCE;
    return followed || hunter.proves(offset, length) ? -1 : hunter.find(offset + HEADER_SIZE, end);
  }

  private moveOn(end: number): void {
    this.offset = end;
    if (this.state === PRESYNCH) {
      this.state = SYNCH;
      this.log.count(EVENTS.synch);
    } else if (this.state === HUNT) {
      this.gapReason = 'No valid header in PRESYNCH';
    }
  }

  private lose(reason: string): void {
    this.state = HUNT;
    this.lost = true;
    this.gapReason = reason;
    this.log.count(EVENTS.loss);
  }

  private skipTo(offset: number): void {
    this.log.gap(this.offset, offset - this.offset, this.gapReason);
    this.offset = offset;
  }

  private finish(): Step {
    if (this.state === SYNCH) this.gapReason = 'The recording ends inside a header';
    this.skipTo(this.line.reach(this.offset + HEADER_SIZE));
    this.line.releaseAll();
    return 'end';
  }
}
