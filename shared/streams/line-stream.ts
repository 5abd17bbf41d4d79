import type { Cursor } from '../dissection/api.ts';
import { flagRaised } from '../dissection/raised.ts';
import type { Rule } from '../dissection/rule.ts';
import type { State } from '../dissection/slots.ts';

/** A finding that is also counted for its stream, under a name that the user will read. */
export interface LineEvent {
  readonly rule: Rule;
  readonly counter: string;
}

/** For a finding after which the receiver waits for a pointer. */
export const OUT_OF_STEP = { group: 'sequence', mark: 'unsynchronized' } as const;

/** A part of a line that is reassembled and counted by itself, such as a PID. Only the first pass tells them apart. */
export class LineStream {
  readonly id: number;
  readonly name: string;
  /** The frames of its carrier that it has had. */
  frames = 0;
  private readonly states: unknown[] = [];
  private raised: (LineEvent & { detail: string })[] | undefined = undefined;

  constructor(id: number, name: string) {
    this.id = id;
    this.name = name;
  }

  /** A protocol's state for this stream, in the first pass. */
  state<T>(slot: State<T>): T {
    this.states[slot.id] ??= slot.create();
    return this.states[slot.id] as T;
  }

  /** Reports an event that the frame shows by itself. */
  flag(c: Cursor, event: LineEvent, detail?: string, offset?: number, length?: number): void {
    c.flag(event.rule, detail, offset, length);
    c.count(event.counter, this.name);
  }

  /** In the first pass, notes an event that only earlier frames reveal. The next `flagRaised` reports it. */
  raise(event: LineEvent, detail: string): void {
    this.raised ??= [];
    this.raised.push({ ...event, detail });
  }

  flagRaised(c: Cursor, offset: number, length: number): void {
    const { raised } = this;
    flagRaised(c, raised, offset, length);
    if (!raised) return;
    this.raised = undefined;
    for (const { counter } of raised) c.count(counter, this.name);
  }
}
