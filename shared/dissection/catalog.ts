import type { Protocol, TableFacts } from './api.ts';
import type { Field } from './field.ts';
import type { Rule } from './rule.ts';

/** What decoding needs to know of a registry. */
export interface Catalog {
  readonly protocols: readonly Protocol[];
  /** In the order of their ids. */
  readonly fields: readonly Field[];
  readonly tables: readonly TableFacts[];
  protocol(name: string): Protocol | undefined;
  ruleOf(field: Field): Rule | undefined;
  /** The protocol that a frame must have for this field to be in it, if there is one. */
  requiredProtocol(field: Field): Protocol | undefined;
  isBuiltIn(protocol: Protocol): boolean;
  /** The file of the plug-in that brought it. */
  pluginOf(protocol: Protocol): string | undefined;
}
