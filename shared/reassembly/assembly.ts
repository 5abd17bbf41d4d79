import { LastView } from '../checksum/last-view.ts';
import type { Cursor } from '../dissection/api.ts';
import type { Rebuildable } from '../dissection/buffer.ts';
import { NO_BYTES } from '../dissection/buffer.ts';
import type { Field } from '../dissection/field.ts';
import type { Tape } from '../dissection/journal.ts';
import { state } from '../dissection/slots.ts';
import { plural } from '../text/format.ts';
import { borrow, giveBack } from './pool.ts';

/** Numbers kept for each piece: its frame, its offset in that frame's buffer, its length, its place in the whole. */
const STRIDE = 4;
const SHORT_PIECE = 48;
const ALL = 2 ** 30 - 1;

/** Buffers of messages that completed in one frame; they are free once the first pass is at another. */
const SPENT = state(() => ({ frame: 0, buffers: [] as Uint8Array[] }));

/**
 * A message made of pieces from several frames. It holds their octets only until it completes; after that it keeps
 * where they are, and reads them again when its frame is decoded again.
 */
export class Assembly<Note = unknown> implements Rebuildable {
  /** The end of the furthest piece. */
  length = 0;
  /** The frame that completed it, or 0. */
  completedIn = 0;
  /** Why it will never complete. */
  failure: string | undefined = undefined;
  /** Whatever the protocol learnt from the first piece. */
  note: Note | undefined = undefined;
  /** How many octets at its start are held. Lower it if nobody looks further, and the rest is never copied. */
  kept: number = ALL;
  /**
   * Turn it off if nobody will list the pieces or read them again, and it will be neither truncated nor added to
   * another. Those after the first are then only counted.
   */
  listsPieces = true;
  private pieces: number[] = [];
  private unlisted = 0;
  /** By piece, for those that did not come straight from a frame. */
  private sources: Map<number, Rebuildable> | undefined = undefined;
  private held = NO_BYTES;

  get pieceCount(): number {
    return this.pieces.length / STRIDE + this.unlisted;
  }

  /** Memory in use while it is pending. */
  get weight(): number {
    return this.held.length + 8 * STRIDE * this.pieceCount;
  }

  frameOfPiece(piece: number): number {
    return this.pieces[piece * STRIDE];
  }

  frames(): number[] {
    const own = Array.from({ length: this.pieces.length / STRIDE }, (_, piece) => this.frameOfPiece(piece));
    return own.concat([...new Set(this.sources?.values())].flatMap((source) => source.frames?.() ?? []));
  }

  /** The octets so far, while it is pending. */
  peek(): Uint8Array {
    return this.held.subarray(0, Math.min(this.length, this.kept));
  }

  /** In the first pass, takes octets from the cursor's buffer without moving the cursor. They must be captured. */
  add(c: Cursor, offset: number, length: number, position: number = this.length): void {
    const isListed = this.listsPieces || this.length === 0;
    this.store(c.bytes, offset, length, position);
    if (!isListed) {
      this.unlisted++;
      return;
    }
    const { origin } = c.buffer;
    if (origin === undefined && c.history) this.setSource(copyOf(c.bytes, offset, length));
    else if (typeof origin === 'object') this.setSource(origin);
    this.pieces.push(c.frame.number, origin === undefined ? 0 : offset, length, position);
  }

  /** In the first pass, appends part of another pending assembly, such as a segment that came early. */
  addFrom(other: Assembly, start: number, length: number): void {
    const position = this.length;
    this.store(other.held, start, length, position);
    for (let i = 0; i < other.pieces.length; i += STRIDE) {
      const [frame, offset, size, place] = other.pieces.slice(i, i + STRIDE);
      const from = Math.max(place, start);
      const to = Math.min(place + size, start + length);
      if (from >= to) continue;
      const source = other.sources?.get(i);
      if (source) this.setSource(source);
      this.pieces.push(frame, offset + from - place, to - from, position + from - start);
    }
  }

  /** Makes room for a message whose length is known, so that growing does not copy it again. */
  reserve(length: number): void {
    if (length <= this.held.length) return;
    const larger = borrow(length);
    if (this.length > 0) larger.set(this.peek());
    giveBack(this.held);
    this.held = larger;
  }

  /** Drops what lies past this length, from an assembly whose pieces came in order. */
  truncate(length: number): void {
    const { pieces } = this;
    while (pieces.length > 0 && pieces[pieces.length - 1] >= length) {
      pieces.length -= STRIDE;
      this.sources?.delete(pieces.length);
    }
    if (pieces.length > 0) pieces[pieces.length - 2] = length - pieces[pieces.length - 1];
    this.length = length;
  }

  /** Notes where the pieces are, if they came in order, so that the index need not keep this object. */
  writeTo(tape: Tape, { frame, history }: Cursor): void {
    const { pieces } = this;
    const asObject = this.sources !== undefined || !history;
    tape.writeObject(asObject ? this : undefined);
    if (asObject) return;
    tape.write(this.pieceCount);
    for (let i = 0; i < pieces.length; i += STRIDE) {
      tape.write(frame.number - pieces[i]);
      tape.write(pieces[i + 1]);
      tape.write(pieces[i + 2]);
    }
  }

  static readFrom(tape: Tape, c: Cursor): Assembly {
    const nested = tape.readObject() as Assembly | undefined;
    if (nested) return nested;
    const assembly = new Assembly();
    for (let count = tape.read(); count > 0; count--) {
      const frame = c.frame.number - tape.read();
      const offset = tape.read();
      const length = tape.read();
      assembly.pieces.push(frame, offset, length, assembly.length);
      assembly.length += length;
    }
    return assembly;
  }

  /**
   * A cursor over the whole, in its own buffer. Call it once in each pass, in the frame that completes it. Only
   * the `wanted` octets at its start are sure to be there.
   */
  open(c: Cursor, title: string, wanted: number = ALL): Cursor {
    const { firstPass, history } = c;
    const length = Math.min(this.length, wanted);
    const mustReread = firstPass ? length > this.kept : history !== undefined;
    // Without an index there are no frames to read again, but the first pass's octets last until the next frame.
    const bytes = c.soFar(mustReread ? this.reread(c, length) : this.peek());
    if (!firstPass) return c.over(title, bytes, this);
    const spent = c.state(SPENT);
    if (spent.frame !== c.frame.number) {
      for (let buffer = spent.buffers.pop(); buffer; buffer = spent.buffers.pop()) giveBack(buffer);
      spent.frame = c.frame.number;
    }
    spent.buffers.push(this.held);
    this.held = NO_BYTES;
    this.completedIn = c.frame.number;
    // A copy has no spare capacity, which matters as the index keeps it.
    if (history) this.pieces = this.pieces.slice();
    return c.over(title, bytes, this);
  }

  abandon(reason: string): void {
    this.failure = reason;
    this.release();
  }

  /** Frees the octets; where they came from is still known. */
  release(): void {
    giveBack(this.held);
    this.held = NO_BYTES;
  }

  /** Records a link to each piece's frame under a heading, on the cursor that `open` gave. */
  listPieces(whole: Cursor, heading: Field<null>, link: Field<number>): void {
    if (!whole.wants(heading) && !whole.wants(link)) return;
    const list = whole.take(whole.remaining, heading);
    whole.seek(0);
    list.tree?.describe(`${this.pieceCount} (${plural(this.length, 'byte')})`);
    for (let i = 0; i < this.pieces.length; i += STRIDE) {
      const [frame, , length, position] = this.pieces.slice(i, i + STRIDE);
      list.derive(link, frame, position, length)?.describe(`frame ${frame}, ${plural(length, 'byte')} at ${position}`);
    }
  }

  rebuild(frameBytes: (frameNumber: number) => Uint8Array, length: number = this.length): Uint8Array {
    const whole = new Uint8Array(length);
    const { pieces } = this;
    for (let i = 0; i < pieces.length; i += STRIDE) {
      const size = Math.min(pieces[i + 2], length - pieces[i + 3]);
      if (size <= 0) continue;
      const bytes = this.sources?.get(i)?.rebuild(frameBytes) ?? frameBytes(pieces[i]);
      whole.set(bytes.subarray(pieces[i + 1], pieces[i + 1] + size), pieces[i + 3]);
    }
    return whole;
  }

  /** The first octets, from the frames that they came in. */
  reread({ frame, history }: Cursor, length: number): Uint8Array {
    return this.rebuild(
      (number) => (number === frame.number ? frame.bytes : (history?.frameBytes(number) ?? NO_BYTES)),
      length,
    );
  }

  private setSource(source: Rebuildable): void {
    this.sources ??= new Map();
    this.sources.set(this.pieces.length, source);
  }

  private store(bytes: Uint8Array, offset: number, length: number, position: number): void {
    const copied = Math.min(length, this.kept - position);
    if (copied >= 0) {
      this.reserve(position + copied);
      if (position > this.length) this.held.fill(0, this.length, position);
      const { held } = this;
      // For as little as a cell's payload, making a view costs more than a loop.
      if (copied > SHORT_PIECE) held.set(bytes.subarray(offset, offset + copied), position);
      else copyShort(bytes, offset | 0, copied | 0, held, position | 0);
    }
    if (position + length > this.length) this.length = position + length;
  }
}

const sources = new LastView();
const targets = new LastView();

function copyShort(source: Uint8Array, start: number, length: number, target: Uint8Array, at: number): void {
  const from = sources.of(source);
  const to = targets.of(target);
  const read = (sources.offset + start) | 0;
  const write = (targets.offset + at) | 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) to.setInt32((write + i) | 0, from.getInt32((read + i) | 0, true), true);
  for (; i < length; i++) target[at + i] = source[start + i];
}

function copyOf(bytes: Uint8Array, offset: number, length: number): Rebuildable {
  const copy = new Uint8Array(bytes.subarray(offset, offset + length));
  return { rebuild: () => copy };
}
