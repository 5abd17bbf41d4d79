import type { TapeReader } from '../journal/ledger.ts';
import type { Protocol, TableFacts } from './api.ts';
import type { Field } from './field.ts';
import type { Rule } from './rule.ts';

/** How computed octets are made again; see `Computation`. */
export interface Recomputation {
  readonly name: string;
  again(input: Uint8Array, parameters: TapeReader): Uint8Array;
}

/** What decoding needs to know of a registry. */
export interface Catalog {
  readonly protocols: readonly Protocol[];
  /** In the order of their ids. */
  readonly fields: readonly Field[];
  readonly tables: readonly TableFacts[];
  protocol(name: string): Protocol | undefined;
  ruleOf(field: Field): Rule | undefined;
  ruleNamed(name: string): Rule | undefined;
  computation(name: string): Recomputation | undefined;
  /** The protocol that a frame must have for this field to be in it, if there is one. */
  requiredProtocol(field: Field): Protocol | undefined;
  isBuiltIn(protocol: Protocol): boolean;
  /** The file of the plug-in that brought it. */
  pluginOf(protocol: Protocol): string | undefined;
}
