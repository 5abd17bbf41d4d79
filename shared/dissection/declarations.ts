// A declaration such as `fields(…)` stands alone in its module. It waits here until the next registry takes it.

export type Kind = 'field' | 'rule' | 'table' | 'setting' | 'computation';

const waiting: Record<Kind, unknown[]> = { field: [], rule: [], table: [], setting: [], computation: [] };
const counts: Record<string, number> = {};

/** The next of a run of small numbers, which look-ups use as places in an array. */
export function nextId(run: string): number {
  counts[run] = (counts[run] ?? 0) + 1;
  return counts[run] - 1;
}

export function declare<T>(kind: Kind, declared: T): T {
  waiting[kind].push(declared);
  return declared;
}

export function hasDeclarations(): boolean {
  return Object.values(waiting).some(({ length }) => length > 0);
}

export function waitingDeclarations<T>(kind: Kind): readonly T[] {
  return waiting[kind] as T[];
}

/** Drops all that wait, or those that pass a test. */
export function dropDeclarations(which?: (declared: unknown) => boolean): void {
  for (const kind of Object.keys(waiting) as Kind[])
    waiting[kind] = which ? waiting[kind].filter((declared) => !which(declared)) : [];
}
