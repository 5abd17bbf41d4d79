import {
  type Cursor,
  type Field,
  fields,
  frameLink,
  group,
  octets,
  plural,
  type Rule,
  rule,
  u32,
} from '../../../shared/dissection/index.ts';
import type { Assembly } from '../../../shared/reassembly/assembly.ts';

/** A unit in the making. If its octets went on into another, that one is its note and shares its fate. */
export type Unit = Assembly<Assembly>;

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

  /** Shows so many octets as a piece, and what became of its unit. */
  show(c: Cursor, length: number, unit: Unit | undefined, noun: string): void {
    const at = c.pos;
    c.info?.set(`Part of ${noun} (${plural(length, 'byte')})`);
    c.show(this.fields['fragment.data'], length);
    const fate = unit?.note ?? unit;
    const failure = c.soFar(fate?.failure);
    if (failure) c.flag(this.incomplete, failure, at, length);
    else if (fate && fate.completedIn > c.frame.number) c.derive(this.reassembledIn, fate.completedIn);
  }

  /** A cursor over the unit that this frame completes. */
  open(c: Cursor, unit: Unit, noun: string): Cursor {
    const F = this.fields;
    const whole = unit.open(c, `Reassembled ${noun}`);
    unit.listPieces(whole, F.fragments, F.fragment);
    whole.derive(F['fragment.count'], unit.pieceCount);
    whole.derive(F['reassembled.length'], unit.length);
    return whole;
  }

  /** In the first pass, gives a unit up and marks the frames of its pieces. */
  discard(c: Cursor, unit: Unit, reason: string): void {
    unit.abandon(reason);
    for (let piece = 0; piece < unit.pieceCount; piece++) {
      const frame = unit.frameOfPiece(piece);
      if (frame < c.frame.number) c.history?.flagLater(frame, this.incomplete);
    }
  }
}
