// A declaration such as `fields(…)` stands alone in its module. It waits here until the next registry takes it.

export type Kind = 'field' | 'rule' | 'table' | 'setting';

let waiting: [Kind, unknown][] = [];
const counts: Record<string, number> = {};

/** The next of a run of small numbers, which look-ups use as places in an array. */
export function nextId(run: string): number {
  counts[run] = (counts[run] ?? 0) + 1;
  return counts[run] - 1;
}

export function declare<T>(kind: Kind, declared: T): T {
  waiting.push([kind, declared]);
  return declared;
}

export function hasDeclarations(): boolean {
  return waiting.length > 0;
}

export function waitingDeclarations<T>(kind: Kind): T[] {
  return waiting.filter(([own]) => own === kind).map(([, declared]) => declared as T);
}

export function dropDeclarations(which: (declared: unknown) => boolean = () => true): void {
  waiting = waiting.filter(([, declared]) => !which(declared));
}
