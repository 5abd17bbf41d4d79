import type { Cursor } from './cursor.ts';
import { Field, type Names } from './field.ts';

export type Dissect = (c: Cursor) => void;

/** How the conversations panel groups a protocol's frames. */
export type ConversationSpec =
  /** Between two addresses; with `ports`, each end is the network address and that field. */
  | { ends: readonly [Field, Field]; ports?: boolean }
  /** On one circuit or stream, named by these fields. */
  | { circuit: readonly Field[] };

export interface ProtocolSpec {
  /** Its name in filters, `--as` and `-d`. */
  name: string;
  title: string;
  /** Its name in the Protocol column; without one the layer below keeps the column. */
  column?: string;
  spec?: string;
  /** The dispatch tables that lead here. */
  on?: readonly Binding[];
  /** Also the way in for `--as` and `-d`, so it must work with no hint from a lower layer. */
  dissect?: Dissect;
  /** Ways in that a framer uses, by name. A written file gives the name, so that its frames decode the same again. */
  entrances?: Readonly<Record<string, Dissect>>;
  /** Whether modems hand it over inside IP packets. An export of IP packets takes those within it, not those around. */
  fedOverIp?: boolean;
  conversation?: ConversationSpec;
  /** As for `fields`, for the protocol and all its fields. */
  roams?: boolean;
}

export interface Protocol extends ProtocolSpec {
  readonly id: number;
  readonly field: Field<Uint8Array>;
}

let protocolCount = 0;

export function protocol(spec: ProtocolSpec): Protocol {
  const field = new Field<Uint8Array>(spec.name, { type: 'protocol', label: spec.title, size: 0, spec: spec.spec });
  const { name, title, column, on, dissect, entrances, fedOverIp, conversation, roams } = spec;
  const id = protocolCount++;
  return { id, field, name, title, column, spec: spec.spec, on, dissect, entrances, fedOverIp, conversation, roams };
}

export type ContentTest = (c: Cursor) => boolean;

export interface Binding {
  readonly table: Table;
  readonly key: number | ContentTest;
  readonly dissect: Dissect | undefined;
}

const tables: Table[] = [];
export const ALL_TABLES: readonly Table[] = tables;

/** A number space in which one protocol names the next: EtherTypes, ports, link types. */
export class Table {
  readonly id = tables.length;
  /** Its name in `-d`. */
  readonly name: string;
  readonly title: string;
  /** What a payload is called when no dissector takes it. Without names, the carrier keeps the columns. */
  readonly names: Names | undefined;
  /** How many hex digits a key is written with; 0 for decimal. */
  readonly hexDigits: number;
  /** The largest key that can stand on the wire. */
  readonly largestKey: number;

  constructor(name: string, title: string, options: { names?: Names; hexDigits?: number; bits?: number } = {}) {
    this.name = name;
    this.title = title;
    this.names = options.names;
    this.hexDigits = options.hexDigits ?? 0;
    this.largestKey = 2 ** (options.bits ?? (4 * this.hexDigits || 32)) - 1;
    tables.push(this);
  }

  /** Binds a protocol to a key, with another way in than its usual one if `dissect` is given. */
  at(key: number, dissect?: Dissect): Binding {
    return { table: this, key, dissect };
  }

  /** Binds a protocol to payloads that no key claims and that pass the test. The test must only look. */
  when(test: ContentTest, dissect?: Dissect): Binding {
    return { table: this, key: test, dissect };
  }
}

/** Where a table leads. */
export interface Route {
  readonly protocol: Protocol;
  readonly dissect: Dissect | undefined;
}
