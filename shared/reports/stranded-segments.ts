import type { StreamPiece } from '../app/api.ts';
import type { Item } from '../dissection/item.ts';

const SYN = 2;
const RST = 4;
/** TCP gives a hole up before it holds more than this behind it. */
const MOST_SEGMENTS = 16_384;

interface Segment {
  readonly frame: number;
  readonly sequence: number;
  readonly bytes: Uint8Array;
}

/** The segments of one direction that wait behind a hole. TCP never hands them on if the input ends first. */
export class StrandedSegments {
  private readonly side: 0 | 1;
  /** The sequence number of the next octet in order. */
  private due: number | undefined = undefined;
  private waiting: Segment[] = [];

  constructor(side: 0 | 1) {
    this.side = side;
  }

  /** `items` are those of one segment's own layer. */
  note(frame: number, items: readonly Item[]): void {
    const [sequenceItem, flagsItem, payload] = ['tcp.seq_raw', 'tcp.flags', 'tcp.payload'].map((name) =>
      items.find(({ field }) => field.name === name),
    );
    const flags = Number(flagsItem?.value);
    const sequence = Number(sequenceItem?.value) + (flags & SYN ? 1 : 0);
    if (flags & SYN) this.due ??= sequence;
    const dueBefore = this.due;
    for (const { field, value, derived, offset } of items) {
      const isData = field.name === 'tcp.follow.data';
      if (isData && !derived && payload) this.due = sequence + offset - payload.offset;
      if (this.due === undefined) continue;
      if (isData) this.due += (value as Uint8Array).length;
      else if (field.name === 'tcp.follow.missing') this.due += Number(value);
    }
    if (this.due !== dueBefore)
      this.waiting = this.waiting.filter((segment) => this.distanceTo(segment.sequence + segment.bytes.length) > 0);
    if (payload && !(flags & RST) && this.distanceTo(sequence) > 0 && this.waiting.length < MOST_SEGMENTS)
      this.waiting.push({ frame, sequence, bytes: (payload.value as Uint8Array).slice() });
  }

  pieces(): StreamPiece[] {
    let reached = 0;
    return [...this.waiting]
      .sort((a, b) => this.distanceTo(a.sequence) - this.distanceTo(b.sequence))
      .flatMap(({ frame, sequence, bytes }) => {
        const ahead = this.distanceTo(sequence) - reached;
        const fresh = bytes.subarray(Math.max(0, -ahead));
        if (fresh.length === 0) return [];
        reached += ahead + bytes.length;
        return { frame, side: this.side, offset: 0, bytes: fresh, missing: Math.max(0, ahead) };
      });
  }

  private distanceTo(sequence: number): number {
    return this.due === undefined ? 0 : (sequence - this.due) | 0;
  }
}
