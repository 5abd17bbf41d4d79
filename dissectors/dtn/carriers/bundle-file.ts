import { type Frame, type Link, type Protocol, plural } from '../../../shared/dissection/index.ts';
import { MAX_RECORD_SIZE } from '../../../shared/input/format.ts';
import { type Framer, type FramerLog, placeOctets, type StreamFormat } from '../../../shared/lines/framer.ts';
import type { Line } from '../../../shared/lines/line.ts';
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

class BundleFramer implements Framer {
  private readonly line: Line;
  private readonly log: FramerLog;

  constructor(line: Line, log: FramerLog) {
    this.line = line;
    this.log = log;
  }

  next(frame: Frame): boolean {
    const { line } = this;
    while (line.has(line.earliest + 1)) {
      const offset = line.earliest;
      const outline = outlineAt(line.bytes, line.index(offset), line.index(line.inHand));
      if (outline) return this.deliver(frame, outline);
      if (line.inHand < offset + PRIMARY_ROOM) line.has(line.inHand + 1);
      const skipped = line.starved ? 0 : this.distanceToBundle(HUNT_SIZE);
      if (line.starved) return false;
      this.log.gap(8 * offset, 8 * skipped, 'No bundle starts here');
      line.release(offset + skipped);
    }
    return false;
  }

  private deliver(frame: Frame, outline: Outline): boolean {
    const { line } = this;
    const offset = line.earliest;
    const present = line.inHand - offset;
    const claimed = outline.endOf(line.bytes, line.index(offset), line.index(line.inHand)) - line.index(offset);
    // Asking for double keeps a bundle of very many blocks from being walked once for each.
    if (claimed > present && claimed <= MAX_RECORD_SIZE)
      line.has(offset + Math.max(claimed, present > PRIMARY_ROOM ? 2 * present : 0));
    if (line.starved) return false;
    // A damaged bundle is still shown, and runs up to the next one.
    const whole = claimed > 0 && claimed <= Math.min(present, MAX_RECORD_SIZE);
    const length = whole ? claimed : this.distanceToBundle(MAX_RECORD_SIZE);
    if (line.starved) return false;
    placeOctets(frame, offset, length);
    frame.bytes = line.range(offset, length);
    frame.length = length === MAX_RECORD_SIZE ? Math.min(Math.max(claimed, length), 2 ** 32 - 1) : length;
    frame.link = LINKS[outline.version];
    line.release(offset + length);
    return true;
  }

  /** How far ahead the next bundle starts, not counting one right here; at most `most`, or the rest of the line. */
  private distanceToBundle(most: number): number {
    const { line } = this;
    const [at, end] = [line.index(line.earliest), line.index(line.inHand)];
    for (let from = 1, reach = PRIMARY_ROOM; ; from = reach, reach = Math.min(2 * reach, most)) {
      line.has(line.earliest + reach + PRIMARY_ROOM);
      const distance = hunt(line.bytes, at + from, Math.min(at + reach, end), end) - at;
      if (distance < reach || reach === most || line.starved) return distance;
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
      framing: { links: Object.values(LINKS), open: (line, log) => new BundleFramer(line, log) },
    };
  },
};
