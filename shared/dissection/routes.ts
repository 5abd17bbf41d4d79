import type { ContentTest, Route } from './api.ts';

/** Where one dispatch table leads in one session. The maps are filled before the first frame is decoded. */
export class Routes {
  /** The user's "decode as" choices, which win over everything else. */
  readonly chosen = new Map<number, Route>();
  /** The bindings of plug-ins, which win over the built-in ones. */
  readonly added = new Map<number, Route>();
  readonly byKey = new Map<number, Route>();
  readonly byContent: { readonly test: ContentTest; readonly route: Route }[] = [];
  // Most frames ask what the one before asked.
  private lastKey = -1;
  private lastOtherKey = -1;
  private lastRoute: Route | undefined = undefined;

  find(key: number, otherKey: number): Route | undefined {
    return key === this.lastKey && otherKey === this.lastOtherKey ? this.lastRoute : this.search(key, otherKey);
  }

  /** What the user has asked for, by a rule or by a plug-in. No guess from content overrides it. */
  asked(key: number, otherKey: number): Route | undefined {
    const { chosen, added } = this;
    if (chosen.size + added.size === 0) return undefined;
    return chosen.get(key) ?? chosen.get(otherKey) ?? added.get(key) ?? added.get(otherKey);
  }

  all(): Route[] {
    const keyed = [this.chosen, this.added, this.byKey].flatMap((routes) => [...routes.values()]);
    return [...keyed, ...this.byContent.map(({ route }) => route)];
  }

  private search(key: number, otherKey: number): Route | undefined {
    this.lastKey = key;
    this.lastOtherKey = otherKey;
    this.lastRoute = this.asked(key, otherKey) ?? this.byKey.get(key) ?? this.byKey.get(otherKey);
    return this.lastRoute;
  }
}
