import type { Protocol } from './api.ts';
import type { Field } from './field.ts';
import { RECORD, type Selection } from './selection.ts';
import type { Session } from './session.ts';
import type { Stage } from './slots.ts';

/** The protocols that a layer may hand on to in this session, or nothing if it does not say. */
export function successorsOf(session: Session, { leadsTo }: Protocol): Protocol[] | undefined {
  const { catalog } = session;
  return leadsTo?.flatMap((name) => {
    const table = catalog.tables.find((candidate) => candidate.name === name);
    const routed = table ? session.routesOf(table).all() : [];
    return routed.map(({ protocol }) => protocol).concat(catalog.protocol(name) ?? []);
  });
}

/** Which layers and stages have to run for the wanted fields. Whatever may lead to one of them does, as tunnels do. */
export class Plan {
  /** By protocol id: 1 if its layers are left out. */
  readonly skips: Uint8Array;
  private readonly wanted: ReadonlyMap<Field, Protocol>;
  private readonly leading = new Set<string>();
  private readonly stages: (boolean | undefined)[] = [];

  /** Nothing where any layer may record a wanted field. */
  static of(session: Session, selection: Selection): Plan | undefined {
    if (!selection.planned) return undefined;
    const wanted = new Map<Field, Protocol>(selection.layers.map((protocol) => [protocol.field, protocol]));
    for (const field of session.catalog.fields) {
      if (selection.wanted[field.id] !== RECORD) continue;
      const owner = session.catalog.requiredProtocol(field);
      if (!owner) return undefined;
      wanted.set(field, owner);
    }
    return new Plan(session, wanted);
  }

  private constructor(session: Session, wanted: ReadonlyMap<Field, Protocol>) {
    this.wanted = wanted;
    const { protocols } = session;
    const successors = protocols.map((protocol) => successorsOf(session, protocol));
    const needed = new Set(wanted.values());
    // The frame's own fields need no layer at all.
    needed.delete(protocols[0]);
    for (let known = -1; known !== this.leading.size; ) {
      known = this.leading.size;
      protocols.forEach((protocol, place) => {
        if (!(successors[place]?.some((next) => needed.has(next)) ?? needed.size > 0)) return;
        needed.add(protocol);
        this.leading.add(protocol.name);
      });
    }
    this.skips = new Uint8Array(Math.max(...protocols.map(({ id }) => id)) + 1);
    for (const protocol of protocols) {
      const mayMatter = needed.has(protocol) || (needed.size > 0 && protocol.steersCarrier);
      this.skips[protocol.id] = mayMatter ? 0 : 1;
    }
  }

  needs(stage: Stage): boolean {
    return (stage.id < this.stages.length ? this.stages[stage.id] : undefined) ?? this.learn(stage);
  }

  private learn({ id, protocol, spared }: Stage): boolean {
    const dependsOnIt = ([field, owner]: [Field, Protocol]): boolean =>
      owner.name === protocol && field !== owner.field && !spared.includes(field);
    const needed = this.leading.has(protocol) || [...this.wanted].some(dependsOnIt);
    while (this.stages.length <= id) this.stages.push(undefined);
    this.stages[id] = needed;
    return needed;
  }
}
