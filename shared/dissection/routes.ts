import type { ContentTest, Route } from './protocol.ts';

/** Where one dispatch table leads in one session. The maps are filled before the first frame is decoded. */
export class Routes {
  /** The user's "decode as" choices, which win over everything else. */
  readonly chosen = new Map<number, Route>();
  readonly byKey = new Map<number, Route>();
  readonly byContent: { readonly test: ContentTest; readonly route: Route }[] = [];
  // Most frames ask what the one before asked.
  private lastKey = -1;
  private lastOtherKey = -1;
  private lastRoute: Route | undefined = undefined;

  find(key: number, otherKey: number): Route | undefined {
    return key === this.lastKey && otherKey === this.lastOtherKey ? this.lastRoute : this.search(key, otherKey);
  }

  private search(key: number, otherKey: number): Route | undefined {
    const { chosen, byKey } = this;
    this.lastKey = key;
    this.lastOtherKey = otherKey;
    this.lastRoute =
      (chosen.size > 0 ? (chosen.get(key) ?? chosen.get(otherKey)) : undefined) ??
      byKey.get(key) ??
      byKey.get(otherKey);
    return this.lastRoute;
  }
}
