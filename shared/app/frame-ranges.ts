/** A set of frames, as the first and last of each run, in rising order. */
export type FrameRanges = Uint32Array;

export const NO_FRAMES: FrameRanges = new Uint32Array(0);

/** The first of `count` rising values that is at least `wanted`, or `count`. */
export function firstAtLeast(count: number, valueAt: (place: number) => number, wanted: number): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (valueAt(middle) < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Where the first run stands that does not end before a frame. */
function runAt(ranges: FrameRanges, frame: number): number {
  return 2 * firstAtLeast(ranges.length / 2, (run) => ranges[2 * run + 1], frame);
}

export function includesFrame(ranges: FrameRanges, frame: number): boolean {
  return ranges[runAt(ranges, frame)] <= frame;
}

export function countFrames(ranges: FrameRanges): number {
  let count = 0;
  for (let at = 0; at < ranges.length; at += 2) count += ranges[at + 1] - ranges[at] + 1;
  return count;
}

export function* eachFrame(ranges: FrameRanges): Generator<number> {
  for (let at = 0; at < ranges.length; at += 2)
    for (let frame = ranges[at]; frame <= ranges[at + 1]; frame++) yield frame;
}

/** `frames` must rise. */
export function rangesOf(frames: Iterable<number>): FrameRanges {
  const edges: number[] = [];
  for (const frame of frames) {
    if (edges[edges.length - 1] === frame - 1) edges[edges.length - 1] = frame;
    else edges.push(frame, frame);
  }
  return Uint32Array.from(edges);
}

export function withFrameToggled(ranges: FrameRanges, frame: number): FrameRanges {
  const at = runAt(ranges, frame);
  const [first, last] = [ranges[at], ranges[at + 1]];
  const isIn = first <= frame;
  const middle = isIn
    ? [...(first < frame ? [first, frame - 1] : []), ...(frame < last ? [frame + 1, last] : [])]
    : [frame, frame];
  const after = ranges.subarray(isIn ? at + 2 : at);
  const toggled = new Uint32Array(at + middle.length + after.length);
  toggled.set(ranges.subarray(0, at));
  toggled.set(middle, at);
  toggled.set(after, at + middle.length);
  return toggled;
}
