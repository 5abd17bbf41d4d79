import { INTACT, UNCORRECTABLE } from '../../shared/checksum/correction.ts';
import { advanceX43, descrambleX43 } from '../../shared/checksum/x43.ts';
import type { Line } from '../../shared/lines/line.ts';
import {
  KEY_DEDUCED,
  KEY_KNOWN,
  KEY_UNKNOWN,
  type Mode,
  payloadCrc,
  SELF_SYNCHRONOUS,
  SET_RESET,
  UNSCRAMBLED,
  VERDICT,
} from './framing.ts';
import { HEADER_SIZE, LONGEST_SPAN, MESSAGE_ERRORS, SHORTEST_PACKET, STATE_MESSAGE, spanOf } from './header.ts';
import { descrambleSetReset } from './set-reset.ts';
import { SetResetKeys } from './set-reset-keys.ts';
import { deduceX43Key, X43Keys } from './x43-keys.ts';

/** A false header claims 32 KB on average, so a long packet must open with FF 03 before its CRC is tried. */
const ALWAYS_TRIED = 2048;
const SCRAMBLERS = [SELF_SYNCHRONOUS, SET_RESET, UNSCRAMBLED];

interface Guess {
  readonly scrambler: number;
  readonly key: number;
}

/** Writes a body after the header's place in `target`, and returns the scrambler's state after it. */
export function descrambleBody(
  scrambler: number,
  key: number,
  line: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
): number {
  if (scrambler === SELF_SYNCHRONOUS) return descrambleX43(key, line, start, end, target, HEADER_SIZE);
  if (scrambler === SET_RESET) return descrambleSetReset(key, line, start, end, target, HEADER_SIZE);
  target.set(line.subarray(start, end), HEADER_SIZE);
  return 0;
}

/** Whether a frame's payload opens with PPP's address and control octets. */
export function opensAsPpp(frame: Uint8Array): boolean {
  return frame[HEADER_SIZE] === 0xff && frame[HEADER_SIZE + 1] === 0x03;
}

/**
 * Turns the line's octets into frames. While packets open with FF 03 it just runs on. When one does not, or after a
 * gap, it tries every state that the scramblers could be in, and keeps the one under which the CRC holds.
 */
export class Descrambler {
  /** The frame read last: its header as on the wire, then its body descrambled. */
  readonly frame: Uint8Array = new Uint8Array(LONGEST_SPAN);
  /** The scrambler in use, and for the frame read last its key and how that was come by. */
  scrambler: number;
  key = 0;
  keyStatus = KEY_KNOWN;
  private readonly line: Line;
  private readonly mode: Mode;
  private readonly x43: X43Keys;
  private readonly setReset: SetResetKeys;

  constructor(line: Line, mode: Mode) {
    this.line = line;
    this.mode = mode;
    this.scrambler = mode.scrambler;
    this.x43 = new X43Keys(line);
    this.setReset = new SetResetKeys(line);
  }

  /** Frame has been found anew at this header. */
  restart(header: number): void {
    this.x43.restart(header);
    this.setReset.restart(header);
  }

  /** Whether the CRC of the whole frame at this header holds under any likely key. It commits to nothing. */
  proves(header: number, length: number): boolean {
    const { line } = this;
    const { crcSize } = this.mode;
    const body = header + HEADER_SIZE;
    const end = header + spanOf(length, crcSize);
    if (length === STATE_MESSAGE) return MESSAGE_ERRORS.locate(line.bytes, line.index(body)) === INTACT;
    const isPacket = length >= SHORTEST_PACKET;
    if (isPacket && crcSize === 0) return false;
    // A CRC-16 alone holds by chance too often in a long stretch of noise.
    const mustOpenAsPpp = isPacket && (length > ALWAYS_TRIED || crcSize < 4);
    for (const { scrambler, key } of this.guesses(body, length, true, header)) {
      this.write(scrambler, key, body, body + 2);
      if (mustOpenAsPpp && !opensAsPpp(this.frame)) continue;
      this.write(scrambler, key, body, end);
      if (this.holds(length)) return true;
    }
    return false;
  }

  /** Reads a packet, or an A or B message, of which the line has the octets up to `end`. That may starve the line. */
  readScrambled(header: number, length: number, end: number): void {
    const { line, x43, setReset } = this;
    const body = header + HEADER_SIZE;
    const whole = end - header === spanOf(length, this.mode.crcSize);
    this.key = this.scrambler === SET_RESET ? setReset.keyAt(body) : this.scrambler === UNSCRAMBLED ? 0 : x43.key;
    this.keyStatus = KEY_KNOWN;
    let after = this.write(this.scrambler, this.key, body, end);
    if (!(this.sure && this.looksRight(length, end - body, whole))) {
      this.chooseKey(body, length, end, whole);
      if (line.starved) return;
      after = this.write(this.scrambler, this.key, body, end);
    }
    const { scrambler } = this;
    if (scrambler === SET_RESET && this.keyStatus === KEY_KNOWN) setReset.adopt(after, end);
    x43.adopt(
      scrambler === SELF_SYNCHRONOUS ? after : advanceX43(x43.key, line.bytes, line.index(body), line.index(end)),
    );
    this.copyHeader(header);
  }

  /** Reads a scrambler state message, and returns the verdict on it. */
  readStateMessage(header: number, end: number, mayCorrect: boolean): number {
    const body = header + HEADER_SIZE;
    this.key = 0;
    this.keyStatus = KEY_KNOWN;
    this.write(UNSCRAMBLED, 0, body, end);
    this.copyHeader(header);
    if (this.mode.scramblerFixed && this.scrambler !== SET_RESET) return VERDICT.unexpected;
    if (end - header < spanOf(STATE_MESSAGE, 0)) return VERDICT.none;
    const verdict = this.setReset.receive(body, mayCorrect);
    // §6.2 lets a receiver take the message as a sign to change scramblers.
    if (verdict !== VERDICT.dropped) this.scrambler = SET_RESET;
    return verdict;
  }

  private get sure(): boolean {
    if (this.scrambler === SELF_SYNCHRONOUS) return this.x43.sure;
    return this.scrambler === UNSCRAMBLED || this.setReset.sure;
  }

  private looksRight(length: number, size: number, whole: boolean): boolean {
    if (length < SHORTEST_PACKET) return !whole || MESSAGE_ERRORS.locate(this.frame, HEADER_SIZE) !== UNCORRECTABLE;
    return size < 2 || opensAsPpp(this.frame) || (whole && this.holds(length));
  }

  private chooseKey(body: number, length: number, end: number, whole: boolean): void {
    const { line } = this;
    const mayOpenAsPpp = length >= SHORTEST_PACKET && end - body >= 2;
    let best: Guess | undefined;
    for (const guess of this.guesses(body, length, whole)) {
      this.write(guess.scrambler, guess.key, body, end);
      const holds = whole && this.holds(length);
      if (holds || (!best && mayOpenAsPpp && opensAsPpp(this.frame))) best = guess;
      if (holds) break;
    }
    if (line.starved) return;
    if (best) {
      this.scrambler = best.scrambler;
      this.key = best.key;
    } else if (!this.sure) {
      const deducible = this.scrambler === SELF_SYNCHRONOUS && whole && mayOpenAsPpp && this.mode.crcSize === 4;
      const key = deducible ? deduceX43Key(line.bytes, line.index(body), line.index(end), this.frame) : -1;
      this.keyStatus = key < 0 ? KEY_UNKNOWN : KEY_DEDUCED;
      // From a state of zeros, neither scrambler changes the octets that it knows nothing about.
      this.key = Math.max(key, 0);
    }
  }

  /** Keys for the scrambler in use, then for the others. `foundAt` is the header, if it is only a candidate. */
  private *guesses(body: number, length: number, whole: boolean, foundAt?: number): Generator<Guess> {
    const inUse = this.scrambler;
    const others = this.mode.scramblerFixed ? [] : SCRAMBLERS.filter((scrambler) => scrambler !== inUse);
    for (const scrambler of [inUse, ...others]) {
      if (scrambler === UNSCRAMBLED) {
        yield { scrambler, key: 0 };
      } else if (scrambler === SELF_SYNCHRONOUS) {
        for (const key of this.x43.guesses(foundAt)) yield { scrambler, key };
      } else {
        for (const key of this.setReset.guesses(body, scrambler === inUse)) yield { scrambler, key };
        const key = whole ? this.setReset.keyIfIpv4(body, length) : -1;
        if (key >= 0) yield { scrambler, key };
      }
    }
  }

  private holds(length: number): boolean {
    if (length < SHORTEST_PACKET) return MESSAGE_ERRORS.locate(this.frame, HEADER_SIZE) === INTACT;
    const { crcSize } = this.mode;
    return payloadCrc(crcSize)?.syndrome(this.frame, HEADER_SIZE, spanOf(length, crcSize)) === 0;
  }

  private write(scrambler: number, key: number, body: number, end: number): number {
    const { line } = this;
    return descrambleBody(scrambler, key, line.bytes, line.index(body), line.index(end), this.frame);
  }

  private copyHeader(header: number): void {
    const { bytes } = this.line;
    const at = this.line.index(header);
    for (let i = 0; i < HEADER_SIZE; i++) this.frame[i] = bytes[at + i];
  }
}
