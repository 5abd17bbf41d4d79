import { INTACT, UNCORRECTABLE } from '../../shared/checksum/correction.ts';
import { advanceX43, descrambleBlocks, descrambleX43, x43State } from '../../shared/checksum/x43.ts';
import { type Frame, type Link, readUint } from '../../shared/dissection/index.ts';
import type { LineLog } from '../../shared/dissection/line-log.ts';
import type { FrameReader, Step } from '../../shared/input/format.ts';
import type { Input } from '../../shared/input/input.ts';
import { AFTER_LOSS } from './cell.ts';
import { holds, hunt, LOOK_AHEAD, surelyHolds, syndromeAt } from './delineation.ts';
import { CELL_SIZE, HEADER_SIZE, HEC_ERRORS, IDLE_WORD, kindOf, PAYLOAD_SIZE, WORD_SIZE } from './header.ts';

const PAUSE_AFTER = 1 << 20;
const HUNT_STEP = 1 << 16;

/**
 * Descrambles the cell at `at` into `cell`. Headers pass as they are, and the scrambler stands still during them.
 */
export function descrambleCell(seed: number, line: Uint8Array, at: number, cell: Uint8Array): void {
  for (let i = 0; i < HEADER_SIZE; i++) cell[i] = line[at + i];
  descrambleX43(seed, line, at + HEADER_SIZE, at + CELL_SIZE, cell, HEADER_SIZE);
}

/**
 * Cuts a recording into cells. It keeps the payload before its position in the input: that seeds the descrambler,
 * and after a slip the next header may lie within it.
 */
export class CellFramer implements FrameReader {
  private readonly input: Input;
  private readonly log: LineLog;
  private readonly link: Link;
  /** The scrambler's state before the first octet; absent if payloads are not scrambled. */
  private readonly firstSeed: number | undefined;
  private readonly cell = new Uint8Array(CELL_SIZE);
  private readonly cellView = new DataView(this.cell.buffer);
  /** How far the position is ahead of the input's. */
  private lead = 0;
  /** Where the octets end that are accounted for as cells or gaps. */
  private accounted = 0;
  private inSync = false;
  private lost = false;

  constructor(input: Input, log: LineLog, link: Link, firstSeed: number | undefined) {
    this.input = input;
    this.log = log;
    this.link = link;
    this.firstSeed = firstSeed;
  }

  next(frame: Frame): Step {
    const { input } = this;
    const pauseAt = input.offset + PAUSE_AFTER;
    while (input.offset < pauseAt) {
      if (!input.need(this.lead + CELL_SIZE)) return this.finish();
      if (!this.inSync) this.findBoundary();
      else if (this.takeCell(frame)) return 'frame';
    }
    return 'pause';
  }

  restore(frame: Frame, stored: Uint8Array): void {
    frame.bytes = this.firstSeed === undefined ? stored : new Uint8Array(CELL_SIZE);
    if (this.firstSeed !== undefined) descrambleCell(frame.seed, stored, 0, frame.bytes);
  }

  private findBoundary(): void {
    const { input } = this;
    const ended = !input.need(this.lead + 2 * LOOK_AHEAD);
    const from = input.pos + this.lead;
    const to = ended ? input.end : Math.min(from + HUNT_STEP, input.end - LOOK_AHEAD);
    const isLoneCell = ended && input.offset + this.lead === 0 && input.available < CELL_SIZE + HEADER_SIZE;
    let at = hunt(input.bytes, from, to, input.end);
    if (isLoneCell && syndromeAt(input.bytes, from) === 0) at = from;
    this.inSync = at >= 0;
    this.moveTo(this.inSync ? at : to);
    if (!this.inSync) return;
    this.log.count('Cell boundaries found');
    this.reportGap(input.offset + this.lead, this.lost ? 'cell delineation was lost' : 'before the first cell');
  }

  /** Moves past the cell at the position, and returns whether it makes a frame. */
  private takeCell(frame: Frame): boolean {
    const { input, log } = this;
    const syndrome = syndromeAt(input.bytes, input.pos + this.lead);
    if (syndrome !== 0) this.readPastBadHeader();
    const { bytes } = input;
    const at = input.pos + this.lead;
    if (syndrome !== 0 && !holds(bytes, at, input.end)) {
      log.count('Losses of cell delineation');
      this.inSync = false;
      this.lost = true;
      this.lead = 0;
      return false;
    }
    const bit = HEC_ERRORS.bitOf(syndrome);
    log.checked(HEADER_SIZE, bit !== INTACT);
    if (bit !== INTACT) log.count(bit === UNCORRECTABLE ? 'Uncorrectable headers' : 'Corrected headers');
    const word = readUint(bytes, at, WORD_SIZE);
    // Fill makes no row, unless it has damage to show.
    const isFill = bit === INTACT && kindOf(word) === 'fill';
    if (isFill) log.count(word === IDLE_WORD ? 'Idle cells' : 'Unassigned cells');
    else this.fill(frame, at);
    this.accounted = input.offset + this.lead + CELL_SIZE;
    this.moveTo(at + CELL_SIZE);
    return !isFill;
  }

  /** The cells after it tell damage from a slip. */
  private readPastBadHeader(): void {
    const { input, lead } = this;
    while (input.available < lead + LOOK_AHEAD && !surelyHolds(input.bytes, input.pos + lead, input.end)) {
      if (!input.need(input.available + 1)) return;
    }
  }

  private fill(frame: Frame, at: number): void {
    const { input, firstSeed } = this;
    frame.offset = input.offset + this.lead;
    frame.storedLength = CELL_SIZE;
    frame.length = CELL_SIZE;
    frame.link = this.link;
    frame.framing = this.lost ? AFTER_LOSS : 0;
    this.lost = false;
    if (firstSeed === undefined) {
      frame.bytes = input.bytes.subarray(at, at + CELL_SIZE);
      return;
    }
    frame.bytes = this.cell;
    if (this.lead < 2 * WORD_SIZE) {
      frame.seed = advanceX43(firstSeed, input.bytes, input.pos, at);
      descrambleCell(frame.seed, input.bytes, at, this.cell);
      return;
    }
    // The same in words: for so few octets, setting up the general way costs more than the work.
    const { view } = input;
    const { cellView } = this;
    const older = view.getInt32(at - 2 * WORD_SIZE);
    const newer = view.getInt32(at - WORD_SIZE);
    frame.seed = x43State(older, newer);
    cellView.setInt32(0, view.getInt32(at));
    cellView.setUint8(WORD_SIZE, view.getUint8(at + WORD_SIZE));
    descrambleBlocks(older, newer, view, at + HEADER_SIZE, PAYLOAD_SIZE, cellView, HEADER_SIZE);
  }

  private moveTo(at: number): void {
    const { input } = this;
    input.pos = Math.max(input.pos, at - PAYLOAD_SIZE);
    this.lead = at - input.pos;
  }

  private reportGap(end: number, reason: string): void {
    this.log.gap(this.accounted, end - this.accounted, reason);
    this.accounted = Math.max(this.accounted, end);
  }

  private finish(): Step {
    const { input } = this;
    this.reportGap(input.offset + input.available, this.inSync ? 'the recording ends within a cell' : 'no cells found');
    return 'end';
  }
}
