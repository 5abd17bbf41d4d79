import { nextId } from './declarations.ts';
import type { Field } from './field.ts';

// Small numbered names for what a dissector asks the engine about in every frame.

/** Names something that a protocol keeps for the length of a capture. */
export interface State<T> {
  readonly id: number;
  create(): T;
  /** Called once when the input ends; what it returns is shown to the user. */
  finish?(value: T): string[];
}

/** Names something that a layer tells the layers within it. */
export interface Hint<T> {
  readonly id: number;
  /** Never set: it carries the type for the compiler. */
  readonly valueType?: T;
}

/** Fields that a busy dissector asks about at once. */
export interface FieldSet {
  readonly id: number;
  readonly fields: readonly Field[];
}

/** A costly part of a protocol's work, which a plan leaves out if nothing but its `spared` fields is wanted. */
export interface Stage {
  readonly id: number;
  readonly protocol: string;
  readonly spared: readonly Field[];
}

export function state<T>(create: () => T, finish?: (value: T) => string[]): State<T> {
  return { id: nextId('state'), create, finish };
}

export function hint<T>(): Hint<T> {
  return { id: nextId('hint') };
}

export function fieldSet(fields: readonly Field[]): FieldSet {
  return { id: nextId('field set'), fields };
}

export function stage(protocol: string, spared: readonly Field[]): Stage {
  return { id: nextId('stage'), protocol, spared };
}
