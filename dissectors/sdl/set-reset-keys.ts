import { INTACT, UNCORRECTABLE } from '../../shared/checksum/correction.ts';
import type { Line } from '../../shared/lines/line.ts';
import { VERDICT } from './framing.ts';
import {
  findHeaderOn,
  HEADER_SIZE,
  LONGEST_SPAN,
  lengthOf,
  MESSAGE_ERRORS,
  MESSAGE_SIZE,
  messageData,
  STATE_MESSAGE,
} from './header.ts';
import { runSetReset, SET_RESET_ALL_ONES, stateFrom } from './set-reset.ts';

/** §6.3 suggests a state message after every eight packets. */
const LOOK_AHEAD = 9 * LONGEST_SPAN;
/** Beyond so many octets of looking ahead, live input is waited for in steps of that size. */
const SEARCH_STEP = 4096;
/** How most packets begin: PPP's header for IPv4, then an IPv4 header with no options and no service class. */
const IPV4_OPENING = Uint8Array.of(0xff, 0x03, 0x00, 0x21, 0x45, 0x00);
const PPP_HEADER_SIZE = 4;

/** The register's state at one offset, which fixes it at every other. */
interface Anchor {
  state: number;
  offset: number;
}

const stateAt = (anchor: Anchor, offset: number): number => runSetReset(anchor.state, offset - anchor.offset);

/**
 * Keeps the set-reset scrambler's state. It runs the receiver of §6.4 for its verdicts on state messages, but
 * descrambles with whichever state makes the packets hold, so a slip need not cost the packets that hardware loses.
 */
export class SetResetKeys {
  /** Whether `keyAt` can be trusted. */
  sure = false;
  private readonly line: Line;
  private readonly working: Anchor = { state: SET_RESET_ALL_ONES, offset: 0 };
  private receiver: Anchor | undefined = undefined;
  private softError = false;
  private foundAt = 0;
  private lastMessage: Anchor | undefined = undefined;
  /** Every intact state message from the line's earliest octet to `searchedTo`. */
  private readonly messages: Anchor[] = [];
  private searchedTo = 0;

  constructor(line: Line) {
    this.line = line;
  }

  keyAt(offset: number): number {
    return stateAt(this.working, offset);
  }

  adopt(state: number, offset: number): void {
    this.working.state = state;
    this.working.offset = offset;
    this.sure = true;
  }

  /** Frame has been found anew at this header, so scrambler synchronization starts again (§6.3). */
  restart(header: number): void {
    this.sure = false;
    this.receiver = undefined;
    this.softError = false;
    this.foundAt = header;
  }

  /** Takes in the whole state message whose body is at this offset, and returns the verdict on it. */
  receive(offset: number, mayCorrect: boolean): number {
    const message = this.messageAt(offset, mayCorrect);
    if (!message) return VERDICT.dropped;
    const { receiver, softError } = this;
    const agrees = receiver !== undefined && stateAt(receiver, offset) === message.state;
    this.lastMessage = message;
    // One mismatch may be a falsely corrected message, so it only sets the flag.
    this.softError = receiver !== undefined && !agrees && !softError;
    if (this.softError) return VERDICT.softError;
    this.receiver = message;
    this.adopt(message.state, offset);
    if (agrees) return VERDICT.agrees;
    return receiver ? VERDICT.slip : VERDICT.loaded;
  }

  /** The states that a body at this offset may have been scrambled from, the likeliest first. */
  *guesses(offset: number, inUse: boolean): Generator<number> {
    if (inUse) yield this.keyAt(offset);
    if (this.lastMessage) yield stateAt(this.lastMessage, offset);
    yield runSetReset(SET_RESET_ALL_ONES, offset - this.foundAt);
    const ahead = inUse ? this.messageAfter(offset) : undefined;
    if (ahead) yield stateAt(ahead, offset);
  }

  /**
   * The state is the last 48 bits put out, so six known octets give it away. This is the state if the whole packet
   * at this offset opens as IPv4 usually does, which its Total Length then bears out; otherwise -1.
   */
  keyIfIpv4(offset: number, length: number): number {
    const known = IPV4_OPENING.length;
    if (length < known + 2) return -1;
    const { bytes } = this.line;
    const at = this.line.index(offset);
    const after = stateFrom(IPV4_OPENING.map((octet, i) => octet ^ bytes[at + i]));
    const totalLength = (runSetReset(after, 2) ^ ((bytes[at + known] << 8) | bytes[at + known + 1])) & 0xffff;
    return after !== 0 && totalLength === length - PPP_HEADER_SIZE ? runSetReset(after, -known) : -1;
  }

  private messageAt(offset: number, mayCorrect: boolean): Anchor | undefined {
    const { bytes } = this.line;
    const at = this.line.index(offset);
    const bit = MESSAGE_ERRORS.locate(bytes, at);
    if (bit === UNCORRECTABLE || (bit !== INTACT && !mayCorrect)) return undefined;
    // A register of zeros is refilled with ones.
    return { state: stateFrom(messageData(bytes, at, bit)) || SET_RESET_ALL_ONES, offset };
  }

  private messageAfter(offset: number): Anchor | undefined {
    const { line, messages } = this;
    const limit = offset + LOOK_AHEAD;
    const isAfter = (message: Anchor | undefined): boolean => message !== undefined && message.offset > offset;
    while (messages.length > 0 && messages[0].offset < line.earliest) messages.shift();
    this.searchedTo = Math.max(this.searchedTo, line.earliest);
    while (!isAfter(messages.at(-1)) && this.searchedTo < limit && this.searchOn(limit));
    const found = messages.find(isAfter);
    if (!found && this.searchedTo < limit)
      line.has(line.inHand + (this.searchedTo - offset > SEARCH_STEP ? SEARCH_STEP : 1));
    return found && found.offset < limit ? found : undefined;
  }

  /** Goes on to the next header before `limit`, and returns whether the octets in hand had one. */
  private searchOn(limit: number): boolean {
    const { line } = this;
    const reach = Math.min(limit, line.inHand - HEADER_SIZE - MESSAGE_SIZE + 1);
    const header = findHeaderOn(line, this.searchedTo, reach);
    this.searchedTo = header < 0 ? Math.max(this.searchedTo, reach) : header + 1;
    if (header < 0) return false;
    const message = lengthOf(line.wordAt(header)) === STATE_MESSAGE && this.messageAt(header + HEADER_SIZE, false);
    if (message) this.messages.push(message);
    return true;
  }
}
