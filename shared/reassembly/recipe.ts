import type { Cursor } from '../dissection/api.ts';
import { NO_BYTES } from '../dissection/buffer.ts';
import { packetOf } from '../dissection/cursor.ts';
import { type Ledger, type Shape, TapeReader, type TapeWriter } from '../journal/ledger.ts';
import { shapes } from '../journal/shapes.ts';

// An index keeps no octets that it can make again. It keeps a recipe in its ledger, which is one of:
//
//   JOINED   pieces                       a reassembly
//   COMPUTED piece, name, parameters      plaintext, or a frame out of a payload
//   COPIED   octets                       of unknown origin

const JOINED = 0;
const COMPUTED = 1;
const COPIED = 2;

/**
 * Pieces are a flat list of these numbers: the frame that a piece came in, the place of the recipe of the octets that
 * it is cut from or 0 for that frame's own, its offset in those, its length, and its position in the whole.
 */
export const PIECE = { frame: 0, source: 1, offset: 2, length: 3, position: 4 } as const;
export const STRIDE = 5;

/** Frames and positions are written as steps, which are small. */
const PIECES: Shape<readonly number[]> = {
  write(tape, pieces) {
    tape.write(pieces.length / STRIDE);
    for (let i = 0, frame = 0, end = 0; i < pieces.length; i += STRIDE) {
      shapes.number.write(tape, pieces[i + PIECE.frame] - frame);
      tape.write(pieces[i + PIECE.source]);
      tape.write(pieces[i + PIECE.offset]);
      tape.write(pieces[i + PIECE.length]);
      shapes.number.write(tape, pieces[i + PIECE.position] - end);
      frame = pieces[i + PIECE.frame];
      end = pieces[i + PIECE.position] + pieces[i + PIECE.length];
    }
  },
  read(tape) {
    const pieces: number[] = [];
    for (let count = tape.read(), frame = 0, end = 0; count > 0; count--) {
      frame += shapes.number.read(tape);
      const source = tape.read();
      const offset = tape.read();
      const length = tape.read();
      const position = end + shapes.number.read(tape);
      pieces.push(frame, source, offset, length, position);
      end = position + length;
    }
    return pieces;
  },
};

function keep(ledger: Ledger, kind: number, write: (tape: TapeWriter) => void): number {
  const mark = ledger.tape.enter();
  ledger.tape.write(kind);
  write(ledger.tape);
  return ledger.commit(mark);
}

export function keepJoined(ledger: Ledger, pieces: readonly number[]): number {
  return keep(ledger, JOINED, (tape) => PIECES.write(tape, pieces));
}

export function keepComputed<T>(
  ledger: Ledger,
  input: readonly number[],
  name: string,
  shape: Shape<T>,
  given: T,
): number {
  return keep(ledger, COMPUTED, (tape) => {
    PIECES.write(tape, input);
    shapes.text.write(tape, name);
    shape.write(tape, given);
  });
}

/** In the first pass, the piece that these octets of the cursor's buffer are. */
export function pushPiece(pieces: number[], c: Cursor, offset: number, length: number, position: number): void {
  const { origin } = c.buffer;
  const ledger = typeof origin === 'number' ? undefined : c.history?.ledger;
  const recipe = ledger && typeof origin === 'object' ? origin.recipeIn?.(ledger) : undefined;
  if (ledger && recipe === undefined) {
    const copy = keep(ledger, COPIED, (tape) => shapes.octets.write(tape, c.bytes.subarray(offset, offset + length)));
    pieces.push(c.frame.number, copy, 0, length, position);
  } else {
    pieces.push(c.frame.number, recipe ?? 0, offset, length, position);
  }
}

/** The pieces that a recipe joins or computes from. */
export function piecesAt(ledger: Ledger, place: number): readonly number[] {
  const tape = new TapeReader(ledger).seek(place);
  return tape.read() === COPIED ? [] : PIECES.read(tape);
}

export function lengthOf(pieces: readonly number[]): number {
  let length = 0;
  for (let i = 0; i < pieces.length; i += STRIDE)
    length = Math.max(length, pieces[i + PIECE.position] + pieces[i + PIECE.length]);
  return length;
}

/** The frames that pieces came in, and those that their sources did. */
export function framesOf(ledger: Ledger | undefined, pieces: readonly number[]): number[] {
  const frames = pieces.filter((_, i) => i % STRIDE === PIECE.frame);
  const sources = new Set(pieces.filter((place, i) => i % STRIDE === PIECE.source && place > 0));
  return ledger ? frames.concat([...sources].flatMap((place) => framesOf(ledger, piecesAt(ledger, place)))) : frames;
}

/** The first octets of the whole that these pieces make, from the frames that they came in. */
export function join(c: Cursor, pieces: readonly number[], length: number): Uint8Array {
  const whole = new Uint8Array(length);
  for (let i = 0; i < pieces.length; i += STRIDE) {
    const offset = pieces[i + PIECE.offset];
    const position = pieces[i + PIECE.position];
    const size = Math.min(pieces[i + PIECE.length], length - position);
    if (size <= 0) continue;
    const source = sourceOf(c, pieces[i + PIECE.frame], pieces[i + PIECE.source]);
    whole.set(source.subarray(offset, offset + size), position);
  }
  return whole;
}

function sourceOf(c: Cursor, frameNumber: number, place: number): Uint8Array {
  const { frame, history } = c;
  if (place === 0 && frameNumber === frame.number) return frame.bytes;
  if (place === 0 || !history) return history?.frameBytes(frameNumber) ?? NO_BYTES;
  const tape = new TapeReader(history.ledger).seek(place);
  const kind = tape.read();
  if (kind === COPIED) return shapes.octets.read(tape);
  const pieces = PIECES.read(tape);
  const joined = join(c, pieces, lengthOf(pieces));
  if (kind === JOINED) return joined;
  return packetOf(c).session.catalog.computation(shapes.text.read(tape))?.again(joined, tape) ?? NO_BYTES;
}
