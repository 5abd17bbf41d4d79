import { shapes } from '../journal/shapes.ts';
import type { Cursor } from './api.ts';
import { packetOf, recorded } from './cursor.ts';
import type { Rule } from './rule.ts';

/** A finding that only earlier frames reveal, so that the first pass makes it where nothing may be flagged. */
export interface Raised {
  readonly rule: Rule;
  readonly detail: string | undefined;
}

const NONE: readonly never[] = [];
const FINDINGS = shapes.list(shapes.record({ name: shapes.text, detail: shapes.optional(shapes.text) }));

/** In every pass, flags on these octets what the first pass gives it. */
export function flagRaised(c: Cursor, raised: readonly Raised[] | undefined, offset: number, length: number): void {
  const findings = recorded(
    c,
    FINDINGS,
    raised?.map(({ rule, detail }) => ({ name: rule.field.name, detail })) ?? NONE,
  );
  for (const { name, detail } of findings) {
    const rule = packetOf(c).session.catalog.ruleNamed(name);
    if (rule) c.flag(rule, detail, offset, length);
  }
}
