import type { Shape } from '../journal/ledger.ts';
import type { Session } from './session.ts';
import { state } from './slots.ts';

/** An object without a shape cannot go into the journal, so it stays in a list and the journal has its place there. */
const OBJECTS = state((): Shape<unknown> => {
  const objects: unknown[] = [undefined];
  return {
    write: (tape, value) => tape.write(value === undefined ? 0 : objects.push(value) - 1),
    read: (tape) => objects[tape.read()],
  };
});

export function rememberedObject(session: Session): Shape<unknown> {
  return session.state(OBJECTS);
}
