import type { Protocol, TableFacts } from '../dissection/api.ts';
import type { Recomputation } from '../dissection/catalog.ts';
import { waitingDeclarations } from '../dissection/declarations.ts';
import type { Family, FirstLayer } from '../dissection/family.ts';
import type { Field } from '../dissection/field.ts';
import type { Report } from '../dissection/report.ts';
import type { Rule } from '../dissection/rule.ts';
import type { Setting } from '../dissection/setting.ts';
import { UserError } from '../errors.ts';
import type { Container } from '../input/format.ts';
import type { StreamFormat } from '../lines/framer.ts';

/** A list and its index by name. */
class Named<T extends { name: string }> {
  readonly all: T[];
  readonly byName: Map<string, T>;
  private readonly noun: string;

  constructor(noun: string, earlier?: Named<T>) {
    this.noun = noun;
    this.all = [...(earlier?.all ?? [])];
    this.byName = new Map(earlier?.byName);
  }

  /** Refuses a name in use. With `mayRepeat`, those added may share one among themselves, and the last stands. */
  add(added: readonly T[], mayRepeat = false): this {
    const taken = mayRepeat ? new Set(this.byName.keys()) : this.byName;
    for (const each of added) {
      if (taken.has(each.name)) throw new UserError(`There is already a ${this.noun} named "${each.name}".`);
      this.byName.set(each.name, each);
      this.all.push(each);
    }
    return this;
  }
}

/** What modules declare as they run, in that order. */
export class Declarations {
  readonly fields: Named<Field>;
  readonly tables: Named<TableFacts>;
  readonly settings: Named<Setting>;
  readonly computations: Named<Recomputation>;
  readonly rules: Map<Field, Rule>;

  constructor(earlier?: Declarations) {
    this.fields = new Named('field', earlier?.fields);
    this.tables = new Named('table', earlier?.tables);
    this.settings = new Named('setting', earlier?.settings);
    this.computations = new Named('computation', earlier?.computations);
    this.rules = new Map(earlier?.rules);
  }

  addWaiting(mayRepeat?: boolean): void {
    this.fields.add(waitingDeclarations('field'), mayRepeat);
    this.tables.add(waitingDeclarations('table'));
    this.settings.add(waitingDeclarations('setting'));
    this.computations.add(waitingDeclarations('computation'));
    for (const rule of waitingDeclarations<Rule>('rule')) this.rules.set(rule.field, rule);
  }
}

/** What families list, in the order of the families. */
export class Parts {
  readonly protocols: Named<Protocol>;
  readonly containers: Named<Container>;
  readonly formats: Named<StreamFormat>;
  readonly reports: Named<Report>;
  readonly firstLayers: readonly FirstLayer[];

  constructor(families: readonly Family[], earlier?: Parts, mayRepeat?: boolean) {
    const all = <K extends keyof Family>(kind: K): NonNullable<Family[K]>[number][] =>
      families.flatMap<NonNullable<Family[K]>[number]>((family) => family[kind] ?? []);
    this.protocols = new Named('protocol', earlier?.protocols).add(all('protocols'), mayRepeat);
    this.containers = new Named('container', earlier?.containers).add(all('containers'));
    this.formats = new Named('format', earlier?.formats).add(all('formats'));
    this.reports = new Named('report', earlier?.reports).add(all('reports'));
    this.firstLayers = [...(earlier?.firstLayers ?? []), ...all('firstLayers')];
  }
}
