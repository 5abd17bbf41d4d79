import { pcap } from '../containers/pcap.ts';
import { pcapng } from '../containers/pcapng.ts';
import { snoop } from '../containers/snoop.ts';
import type { Protocol, TableFacts } from '../dissection/api.ts';
import type { Catalog, Recomputation } from '../dissection/catalog.ts';
import { data } from '../dissection/data.ts';
import { dropDeclarations, waitingDeclarations } from '../dissection/declarations.ts';
import type { Family, FirstLayer } from '../dissection/family.ts';
import type { Field } from '../dissection/field.ts';
import { expertInfo, malformedPacket } from '../dissection/finding.ts';
import { frameProtocol } from '../dissection/frame-layer.ts';
import { fieldsOf } from '../dissection/groupings.ts';
import type { Report } from '../dissection/report.ts';
import type { Rule } from '../dissection/rule.ts';
import type { Setting } from '../dissection/setting.ts';
import { UserError } from '../errors.ts';
import type { Container } from '../input/format.ts';
import type { StreamFormat } from '../lines/framer.ts';

const CORE: Family = {
  protocols: [frameProtocol, data, expertInfo, malformedPacket],
  containers: [pcap, pcapng, snoop],
};

/** A file that has added to a registry, and what has gone wrong in its code since, outside any one layer. */
export interface Plugin {
  readonly file: string;
  readonly protocols: readonly Protocol[];
  readonly faults: Set<string>;
}

export interface Addition {
  plugin?: Plugin;
  /**
   * A program's declarations are not all of one piece, as a plug-in's are. It may use a name twice, and the last one
   * stands. If it is refused, those that are not at fault wait for its next try.
   */
  isProgram?: boolean;
}

/** A list and its index by name. */
class Named<T extends { name: string }> {
  readonly all: readonly T[];
  readonly byName: Map<string, T>;

  constructor(noun: string, earlier: Named<T> | undefined, added: readonly T[], mayRepeat = false) {
    this.all = earlier ? earlier.all.concat(added) : added;
    this.byName = new Map(earlier?.byName);
    const taken = mayRepeat ? earlier?.byName : this.byName;
    added.forEach((each) => {
      if (taken?.has(each.name)) throw new UserError(`There is already a ${noun} named "${each.name}".`);
      this.byName.set(each.name, each);
    });
  }
}

interface Lists {
  readonly protocols: Named<Protocol>;
  readonly containers: Named<Container>;
  readonly formats: Named<StreamFormat>;
  readonly reports: Named<Report>;
  readonly fields: Named<Field>;
  readonly tables: Named<TableFacts>;
  readonly settings: Named<Setting>;
  readonly computations: Named<Recomputation>;
}

/** All that can be decoded, with look-ups by name. It never changes: `extend` makes another. */
export class Registry implements Catalog {
  readonly protocols: readonly Protocol[];
  readonly containers: readonly Container[];
  readonly formats: readonly StreamFormat[];
  readonly firstLayers: readonly FirstLayer[];
  readonly reports: readonly Report[];
  readonly fields: readonly Field[];
  readonly tables: readonly TableFacts[];
  readonly settings: readonly Setting[];
  readonly plugins: readonly Plugin[];
  private readonly builtIn: ReadonlySet<Protocol>;
  private readonly rules: Map<Field, Rule>;
  private readonly lists: Lists;

  /** Takes the families, and all that has been declared since the last registry was made. Refuses a name in use. */
  constructor(added: readonly Family[], base?: Registry, { plugin, isProgram: mayRepeat }: Addition = {}) {
    const families = base ? added : [CORE, ...added];
    const all = <K extends keyof Family>(kind: K): NonNullable<Family[K]>[number][] =>
      families.flatMap<NonNullable<Family[K]>[number]>((family) => family[kind] ?? []);
    const earlier = base?.lists;
    const lists: Lists = {
      protocols: new Named('protocol', earlier?.protocols, all('protocols'), mayRepeat),
      containers: new Named('container', earlier?.containers, all('containers')),
      formats: new Named('format', earlier?.formats, all('formats')),
      reports: new Named('report', earlier?.reports, all('reports')),
      fields: new Named('field', earlier?.fields, waitingDeclarations<Field>('field'), mayRepeat),
      tables: new Named('table', earlier?.tables, waitingDeclarations<TableFacts>('table')),
      settings: new Named('setting', earlier?.settings, waitingDeclarations<Setting>('setting')),
      computations: new Named('computation', earlier?.computations, waitingDeclarations<Recomputation>('computation')),
    };
    this.lists = lists;
    this.protocols = lists.protocols.all;
    this.containers = lists.containers.all;
    this.formats = lists.formats.all;
    this.reports = lists.reports.all;
    this.fields = lists.fields.all;
    this.tables = lists.tables.all;
    this.settings = lists.settings.all;
    this.firstLayers = [...(base?.firstLayers ?? []), ...all('firstLayers')];
    this.plugins = [...(base?.plugins ?? []), ...(plugin ? [plugin] : [])];
    this.builtIn = base?.builtIn ?? new Set(this.protocols);
    this.rules = new Map(base?.rules);
    for (const rule of waitingDeclarations<Rule>('rule')) this.rules.set(rule.field, rule);
    for (const protocol of all('protocols')) this.check(protocol);
    dropDeclarations();
  }

  extend(family: Family, addition?: Addition): Registry {
    try {
      return new Registry([family], this, addition);
    } catch (error) {
      const taken = new Set<unknown>([...this.fields, ...this.tables, ...this.settings].map(({ name }) => name));
      dropDeclarations((declared) => !addition?.isProgram || taken.has((declared as { name?: string }).name));
      throw error;
    }
  }

  isBuiltIn(protocol: Protocol): boolean {
    return this.builtIn.has(protocol);
  }

  pluginOf(protocol: Protocol): string | undefined {
    return this.plugins.find(({ protocols }) => protocols.includes(protocol))?.file;
  }

  /** What has gone wrong in plug-ins since the last call. */
  takeFaults(): string[] {
    const all = this.plugins.flatMap(({ faults }) => [...faults]);
    for (const { faults } of this.plugins) faults.clear();
    return all;
  }

  ruleOf(field: Field): Rule | undefined {
    return this.rules.get(field);
  }

  ruleNamed(name: string): Rule | undefined {
    const field = this.field(name);
    return field && this.ruleOf(field);
  }

  computation(name: string): Recomputation | undefined {
    return this.lists.computations.byName.get(name);
  }

  /** The fields by which conversations are told apart. */
  get conversationFields(): Field[] {
    return this.protocols.flatMap(({ conversation }) => (conversation ? fieldsOf(conversation) : []));
  }

  protocol(name: string): Protocol | undefined {
    return this.lists.protocols.byName.get(name);
  }

  field(name: string): Field | undefined {
    // Wireshark 4.2 spells the column fields in lower case.
    return this.lists.fields.byName.get(
      name.replace(/^_ws\.col\.[a-z]/, (start) => start.slice(0, -1) + start.slice(-1).toUpperCase()),
    );
  }

  /** The protocol with the longest name that the field's name begins with. */
  protocolOf(field: Field): Protocol | undefined {
    for (let name = field.name; name !== ''; name = name.slice(0, Math.max(0, name.lastIndexOf('.')))) {
      const protocol = this.protocol(name);
      if (protocol) return protocol;
    }
    return undefined;
  }

  requiredProtocol(field: Field): Protocol | undefined {
    const protocol = this.protocolOf(field);
    return field.roams || protocol?.roams ? undefined : protocol;
  }

  private check({ name, field, on = [], leadsTo = [] }: Protocol): void {
    if (this.lists.fields.byName.get(name) !== field && !this.fields.includes(field))
      throw new UserError(`${name} was made by another copy of Deframe. Use the functions that the plug-in is given.`);
    if (!Array.isArray(on) || !on.every((binding) => this.tables.includes(binding?.table)))
      throw new UserError(`The "on" of ${name} must list bindings, such as [udpPorts.at(7000)].`);
    const unknown = leadsTo.find((next) => !this.protocol(next) && !this.tables.some((table) => table.name === next));
    if (unknown !== undefined) throw new UserError(`${name} leads to "${unknown}", which is no protocol or table.`);
  }
}
