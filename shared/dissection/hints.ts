import type { Hint } from './slots.ts';

/** What the layers that are being decoded have told the layers within them. */
export class Hints {
  private readonly carriers: readonly number[];
  // A stack in three columns, which lasts from frame to frame.
  private readonly layers: number[] = [];
  private readonly ids: number[] = [];
  private readonly values: unknown[] = [];
  private count = 0;

  constructor(carriers: readonly number[]) {
    this.carriers = carriers;
  }

  clear(): void {
    this.count = 0;
  }

  set<T>(layer: number, { id }: Hint<T>, value: T | undefined): void {
    const found = this.find(layer, id);
    const place = found >= 0 && this.layers[found] === layer ? found : this.count++;
    this.layers[place] = layer;
    this.ids[place] = id;
    this.values[place] = value;
  }

  get<T>(layer: number, { id }: Hint<T>): T | undefined {
    const place = this.find(layer, id);
    return place < 0 ? undefined : (this.values[place] as T | undefined);
  }

  /** The hints of layers that have ended lie on top, and are dropped here, so that ending a layer costs nothing. */
  private find(layer: number, id: number): number {
    while (this.count > 0 && !this.carries(this.layers[this.count - 1], layer)) this.count--;
    let place = this.count - 1;
    while (place >= 0 && this.ids[place] !== id) place--;
    return place;
  }

  private carries(outer: number, inner: number): boolean {
    let layer = inner;
    while (layer > outer) layer = this.carriers[layer];
    return layer === outer;
  }
}
