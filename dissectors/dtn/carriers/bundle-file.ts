import { type Frame, type Link, type Protocol, plural } from '../../../shared/dissection/index.ts';
import type { LineLog } from '../../../shared/dissection/line-log.ts';
import { type FrameReader, MAX_RECORD_SIZE, type Step, type StreamFormat } from '../../../shared/input/format.ts';
import type { Input } from '../../../shared/input/input.ts';
import { bpv6 } from '../bpv6/bpv6.ts';
import { BPV6_OUTLINE } from '../bpv6/outline.ts';
import { bpv7 } from '../bpv7/bpv7.ts';
import { BPV7_OUTLINE } from '../bpv7/outline.ts';
import type { Outline } from '../bundle-common.ts';

// Bundles of either version, one after another with nothing between them.

/** More than any primary block: eight names of 1023 octets, and its numbers. */
const PRIMARY_ROOM = 1 << 14;
const HUNT_SIZE = 1 << 20;
/** How far into an input its first bundle may start. */
const MAX_LEAD_IN = 1 << 16;
const BUNDLES_EXAMINED = 16;
/** For block headers that are sound up to a last block, and again for ending where the input or a bundle does. */
const FIT_BITS = 8;

const linkTo = (protocol: Protocol): Link => ({ route: { protocol, dissect: protocol.dissect } });
const LINKS: Readonly<Record<number, Link>> = { 6: linkTo(bpv6), 7: linkTo(bpv7) };

function outlineAt(bytes: Uint8Array, at: number, end: number): Outline | undefined {
  const outline = bytes[at] === 6 ? BPV6_OUTLINE : BPV7_OUTLINE;
  return outline.startsAt(bytes, at, Math.min(end, at + PRIMARY_ROOM)) ? outline : undefined;
}

/** The first place before `stop` where a bundle starts, or `stop`. */
function hunt(bytes: Uint8Array, from: number, stop: number, end: number): number {
  for (let at = from; at < stop; at++) {
    if ((bytes[at] === 0x9f || bytes[at] === 6) && outlineAt(bytes, at, end)) return at;
  }
  return stop;
}

class BundleReader implements FrameReader {
  private readonly input: Input;
  private readonly line: LineLog;

  constructor(input: Input, line: LineLog) {
    this.input = input;
    this.line = line;
  }

  next(frame: Frame): Step {
    const { input } = this;
    if (!input.need(1)) return 'end';
    const outline = outlineAt(input.bytes, input.pos, input.end) ?? this.outlineAfterReading();
    if (!outline) {
      const skipped = this.distanceToBundle(HUNT_SIZE);
      this.line.gap(input.offset, skipped, 'No bundle starts here');
      input.pos += skipped;
      return 'pause';
    }
    const claimed = this.measure(outline);
    const whole = claimed > 0 && claimed <= Math.min(input.available, MAX_RECORD_SIZE);
    // A damaged bundle is still shown, and runs up to the next one.
    const length = whole ? claimed : this.distanceToBundle(MAX_RECORD_SIZE);
    frame.offset = input.offset;
    frame.storedLength = length;
    frame.bytes = input.peek(length);
    frame.length = length === MAX_RECORD_SIZE ? Math.min(Math.max(claimed, length), 2 ** 32 - 1) : length;
    frame.link = LINKS[outline.version];
    input.pos += length;
    return 'frame';
  }

  restore(frame: Frame, stored: Uint8Array): void {
    frame.bytes = stored;
  }

  private outlineAfterReading(): Outline | undefined {
    const { input } = this;
    let outline: Outline | undefined;
    while (!outline && input.available < PRIMARY_ROOM && input.need(input.available + 1))
      outline = outlineAt(input.bytes, input.pos, input.end);
    return outline;
  }

  /** The bundle's length as far as it can be read, or a negative number if it is damaged. */
  private measure(outline: Outline): number {
    const { input } = this;
    for (;;) {
      const { available } = input;
      const length = outline.endOf(input.bytes, input.pos, input.end) - input.pos;
      if (length <= available || length > MAX_RECORD_SIZE) return length;
      // Asking for double keeps a bundle of very many blocks from being walked once for each.
      input.need(Math.max(length, available > PRIMARY_ROOM ? 2 * available : 0));
      if (input.available === available) return length;
    }
  }

  /** How far ahead the next bundle starts, not counting one right here; at most `most`, or the rest of the input. */
  private distanceToBundle(most: number): number {
    const { input } = this;
    for (let from = 1, reach = PRIMARY_ROOM; ; from = reach, reach = Math.min(2 * reach, most)) {
      input.need(reach + PRIMARY_ROOM);
      const { bytes, pos, end } = input;
      const distance = hunt(bytes, pos + from, Math.min(pos + reach, end), end) - pos;
      if (distance < reach || reach === most) return distance;
    }
  }
}

export const bundleFile: StreamFormat = {
  name: 'bundles',
  title: 'Bare DTN bundles',
  examine(head) {
    const first = hunt(head, 0, Math.min(head.length, MAX_LEAD_IN), head.length);
    const versions = new Set<number>();
    let bits = 0;
    let count = 0;
    let at = first;
    for (let outline = outlineAt(head, at, head.length); outline && count < BUNDLES_EXAMINED; count++) {
      versions.add(outline.version);
      bits += outline.startBits;
      at = outline.endOf(head, at, head.length);
      outline = at > 0 ? outlineAt(head, at, head.length) : undefined;
      if (at > 0 && at <= head.length) bits += outline || at === head.length ? 2 * FIT_BITS : FIT_BITS;
    }
    // One bundle amid other octets is more likely the cargo of another format.
    const isCargo = first > 0 && count < 2;
    return {
      description: `Bare DTN bundles${count > 0 ? `, version ${[...versions].sort().join(' and ')}` : ''}`,
      evidence:
        count > 0 ? [`${plural(count, 'bundle')} in a row from offset ${first}, each with a sound primary block.`] : [],
      confidence: isCargo ? 0 : Math.max(0, bits - Math.log2(first + 1)),
      open: (input, line) => new BundleReader(input, line),
    };
  },
};
