import type { Ledger, Shape } from './ledger.ts';

/** What is known of a late value. Decoding a frame again with an index gives the last that it came to. */
export interface Known<T> {
  readonly value: T | undefined;
  readonly source?: Late<T>;
}

/** A value that later frames may set or change, such as what became of a fragment. It lives in the first pass. */
export class Late<T> {
  /** To be remembered in the shape `Late.shape(…)`. */
  known: Known<T> = { value: undefined, source: this };
  private kept: { ledger: Ledger; slot: number; shape: Shape<T> } | undefined = undefined;
  private followers: Late<T>[] | undefined = undefined;

  static shape<T>(shape: Shape<T>): Shape<Known<T> | undefined> {
    return {
      write: (tape, known) => tape.write(known?.source?.slotIn(tape.ledger, shape) ?? 0),
      read(tape) {
        const slot = tape.read();
        if (slot === 0) return undefined;
        const place = tape.ledger.slots.get(slot);
        return { value: place === 0 ? undefined : tape.ledger.get(shape, place) };
      },
    };
  }

  set(value: T): void {
    const { kept } = this;
    this.known = { value, source: this };
    kept?.ledger.slots.set(kept.slot, kept.ledger.put(kept.shape, value));
    for (const follower of this.followers ?? []) follower.set(value);
  }

  /** From now on it has the other's value. */
  follow(leader: Late<T>): void {
    leader.followers ??= [];
    leader.followers.push(this);
    if (leader.known.value !== undefined) this.set(leader.known.value);
  }

  private slotIn(ledger: Ledger, shape: Shape<T>): number {
    if (!this.kept) {
      this.kept = { ledger, slot: ledger.openSlot(), shape };
      const { value } = this.known;
      if (value !== undefined) ledger.slots.set(this.kept.slot, ledger.put(shape, value));
    }
    return this.kept.slot;
  }
}
