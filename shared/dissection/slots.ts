/** Names something that a protocol keeps for the length of a capture. */
export interface State<T> {
  readonly id: number;
  create(): T;
  /** Called once when the input ends; what it returns is shown to the user. */
  finish?(value: T): string[];
}

/** Names something that a lower layer tells the ones above it, within one frame. */
export interface Hint<T> {
  readonly id: number;
  /** Never set: it carries the type for the compiler. */
  readonly valueType?: T;
}

let stateCount = 0;
let hintCount = 0;

export function state<T>(create: () => T, finish?: (value: T) => string[]): State<T> {
  return { id: stateCount++, create, finish };
}

export function hint<T>(): Hint<T> {
  return { id: hintCount++ };
}
