import type { History } from '../../../shared/dissection/api.ts';
import { type Cursor, type FrameFacts, plural, state } from '../../../shared/dissection/index.ts';
import { Assembly } from '../../../shared/reassembly/assembly.ts';
import { TRANSFER } from './rules.ts';

const MAX_TRANSFER_LENGTH = 128 << 20;
const MAX_HELD_OCTETS = 256 << 20;
export const NO_TOTAL = -1;
export const NOT_REFUSED = -1;

/** A frame and its time. */
export class Moment {
  readonly frame: number;
  readonly seconds: number;
  readonly nanos: number;

  constructor({ number, seconds, nanos }: FrameFacts) {
    this.frame = number;
    this.seconds = seconds;
    this.nanos = nanos;
  }
}

/** All transfers of a capture: how many there were, and those whose octets are being held, oldest first. */
class Ledger {
  readonly holding = new Set<Transfer>();
  count = 0;
  held = 0;
  failures = 0;
  history: History | undefined = undefined;

  finish(): string[] {
    for (const transfer of this.holding) transfer.fail(`the input ends after ${plural(transfer.seen, 'octet')}`);
    return this.failures > 0 ? [`${plural(this.failures, 'TCPCL transfer')} could not be put together.`] : [];
  }
}

const LEDGER = state(
  () => new Ledger(),
  (ledger) => ledger.finish(),
);

export class Transfer extends Moment {
  readonly id: bigint;
  /** Its place among all transfers of the capture. */
  readonly index: number;
  total = NO_TOTAL;
  /** The octets of its segments so far. */
  seen = 0;
  segmentCount = 0;
  /** Whether `seen` counts from its first octet with none missing. */
  counted = true;
  ended = false;
  acknowledged = false;
  refusal = NOT_REFUSED;
  refusedIn = 0;
  /** Why it cannot be put together. */
  failure: string | undefined = undefined;
  /** Absent for a transfer of one segment, which needs no copy. */
  assembly: Assembly | undefined = undefined;
  /** The ends of the list of segments that await acknowledgement. */
  oldestWaiting: Segment | undefined = undefined;
  newestWaiting: Segment | undefined = undefined;
  private readonly ledger: Ledger;

  constructor(c: Cursor, id: bigint) {
    super(c.frame);
    this.id = id;
    this.ledger = c.state(LEDGER);
    this.ledger.history = c.history;
    this.index = this.ledger.count++;
  }

  /** Keeps the data of a segment, which stands at the cursor. */
  hold(c: Cursor, length: number): void {
    const { ledger } = this;
    if (length > c.available) this.fail(`the segment in frame ${c.frame.number} is cut short`);
    else if (this.seen > MAX_TRANSFER_LENGTH) this.fail(`it is longer than ${MAX_TRANSFER_LENGTH >> 20} MiB`);
    if (this.failure || (this.ended && !this.assembly)) return;
    this.release();
    this.assembly ??= new Assembly();
    this.assembly.add(c, c.pos, length);
    if (this.ended) return;
    ledger.holding.add(this);
    ledger.held += this.assembly.weight;
    for (const oldest of ledger.holding) {
      if (ledger.held <= MAX_HELD_OCTETS) break;
      oldest.fail('too many other transfers were in progress');
    }
  }

  /** Gives up putting it together. After a refusal that is no fault. */
  fail(reason: string): void {
    const { assembly, ledger } = this;
    if (this.failure) return;
    this.release();
    this.failure = reason;
    assembly?.abandon(reason);
    if (this.refusal !== NOT_REFUSED) return;
    ledger.failures++;
    for (let piece = 0; assembly && piece < assembly.pieceCount; piece++)
      ledger.history?.flagLater(assembly.frameOfPiece(piece), TRANSFER.incomplete);
  }

  private release(): void {
    if (this.ledger.holding.delete(this)) this.ledger.held -= this.assembly?.weight ?? 0;
  }
}

export class Segment extends Moment {
  readonly transfer: Transfer;
  readonly flags: number;
  /** The transfer's octets up to the end of this segment. */
  readonly seen: number;
  readonly counted: boolean;
  /** Whether the transfer is whole with this segment. */
  completes = false;
  ack: Moment | undefined = undefined;
  nextWaiting: Segment | undefined = undefined;

  constructor(frame: FrameFacts, transfer: Transfer, flags: number) {
    super(frame);
    this.transfer = transfer;
    this.flags = flags;
    this.seen = transfer.seen;
    this.counted = transfer.counted;
  }
}
