/** Octets that can be put together again after the first pass. */
export interface Rebuildable {
  rebuild(frameBytes: (frameNumber: number) => Uint8Array): Uint8Array;
  /** The frames that they came from, as far as those are listed. */
  frames?(): number[];
}

/** A frame's number, a reassembly, or nothing where the octets were computed and must be kept as a copy. */
export type Origin = number | Rebuildable | undefined;

/** The frame itself, or octets derived from it; each has a tab in the bytes pane. */
export interface DataBuffer {
  readonly index: number;
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly origin: Origin;
}

export const NO_BYTES: Uint8Array = new Uint8Array(0);
