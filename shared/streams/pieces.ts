import type { Cursor } from '../dissection/api.ts';
import { recorded } from '../dissection/cursor.ts';
import type { Field } from '../dissection/field.ts';
import { fields, frameLink, group, octets, u32 } from '../dissection/field-table.ts';
import { type Rule, rule } from '../dissection/rule.ts';
import { Assembly, FATE } from '../reassembly/assembly.ts';
import { plural } from '../text/format.ts';

function pieceFields(prefix: string) {
  return fields(prefix, {
    fragments: group('Fragments'),
    fragment: frameLink('Fragment'),
    'fragment.count': u32('Fragment count'),
    'fragment.data': octets('Fragment data'),
    'reassembled.length': u32('Reassembled length'),
    skipped: octets('Skipped'),
  });
}

/** Shows the pieces of units that span frames, and links them to the whole and back. */
export class Pieces {
  /** Octets that the receiver passes over. */
  readonly skipped: Field;
  private readonly fields: ReturnType<typeof pieceFields>;
  private readonly reassembledIn: Field<number>;
  private readonly incomplete: Rule;

  constructor(prefix: string, linkName: string, spec: string) {
    this.fields = pieceFields(prefix);
    this.skipped = this.fields.skipped;
    this.reassembledIn = fields(prefix, { [linkName]: frameLink('Reassembled in frame') })[linkName];
    this.incomplete = rule(`${prefix}.fragment.incomplete`, 'warning', 'The fragment is discarded', spec, {
      group: 'reassemble',
    });
  }

  /** Shows so many octets as a piece, and what became of the unit that the first pass gives. */
  show(c: Cursor, length: number, unit: Assembly | undefined, noun: string): void {
    const at = c.pos;
    c.info?.set(`Part of ${noun} (${plural(length, 'byte')})`);
    c.show(this.fields['fragment.data'], length);
    const fate = recorded(c, FATE, unit?.fate.known)?.value;
    if (fate?.failure) c.flag(this.incomplete, fate.failure, at, length);
    else if (fate && fate.completedIn > c.frame.number) c.derive(this.reassembledIn, fate.completedIn);
  }

  /** A cursor over the unit that this frame completes, if the first pass gives one. */
  open(c: Cursor, completed: Assembly | undefined, noun: string): Cursor | undefined {
    const F = this.fields;
    const unit = recorded(c, Assembly.shape, completed);
    if (!unit) return undefined;
    const whole = unit.open(c, `Reassembled ${noun}`);
    unit.listPieces(whole, F.fragments, F.fragment);
    whole.derive(F['fragment.count'], unit.pieceCount);
    whole.derive(F['reassembled.length'], unit.length);
    return whole;
  }

  /** In the first pass, gives a unit up and marks the frames of its pieces. */
  discard(c: Cursor, unit: Assembly, reason: string): void {
    unit.abandon(reason);
    for (let piece = 0; piece < unit.pieceCount; piece++) {
      const frame = unit.frameOfPiece(piece);
      if (frame < c.frame.number) c.history?.flagLater(frame, this.incomplete);
    }
  }
}
