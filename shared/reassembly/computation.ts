import type { Cursor } from '../dissection/api.ts';
import type { Recomputation } from '../dissection/catalog.ts';
import { declare } from '../dissection/declarations.ts';
import type { Shape, TapeReader } from '../journal/ledger.ts';
import { keepComputed, pushPiece } from './recipe.ts';

/**
 * A way to make octets out of others, such as decrypting or unstuffing them. Where the result becomes a piece of a
 * later message, an index keeps the parameters and runs `compute` again, so that must depend on nothing else.
 */
export class Computation<Parameters> implements Recomputation {
  readonly name: string;
  private readonly shape: Shape<Parameters>;
  private readonly compute: (input: Uint8Array, parameters: Parameters) => Uint8Array;

  constructor(
    name: string,
    shape: Shape<Parameters>,
    compute: (input: Uint8Array, parameters: Parameters) => Uint8Array,
  ) {
    this.name = name;
    this.shape = shape;
    this.compute = compute;
    declare('computation', this);
  }

  /** Moves to the end, and returns a cursor over what is computed from the captured rest, in a tab of its own. */
  open(c: Cursor, title: string, parameters: Parameters): Cursor {
    const { pos, available } = c;
    const bytes = this.compute(c.view(), parameters);
    const { origin } = c.buffer;
    let place = 0;
    c.seek(c.end);
    return c.over(title, bytes, {
      recipeIn: (ledger) => {
        if (place > 0) return place;
        const input: number[] = [];
        pushPiece(input, c, pos, available, 0);
        place = keepComputed(ledger, input, this.name, this.shape, parameters);
        return place;
      },
      frames: () => (typeof origin === 'object' ? (origin.frames?.() ?? []) : []),
    });
  }

  again(input: Uint8Array, parameters: TapeReader): Uint8Array {
    return this.compute(input, this.shape.read(parameters));
  }
}
