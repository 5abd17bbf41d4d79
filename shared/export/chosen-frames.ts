import type { Registry } from '../decoding/registry.ts';
import type { Field } from '../dissection/field.ts';
import type { Packet } from '../dissection/packet.ts';
import type { Wants } from '../dissection/selection.ts';
import { FrameSet } from './frame-set.ts';
import { innerPackets, ipFields } from './inner-packets.ts';

/** The frames chosen for a capture file, and those without which they would not decode as they do. */
export class ChosenFrames {
  readonly wants: Wants;
  private readonly chosen = new FrameSet();
  private readonly all = new FrameSet();
  private readonly ipFields: Field[];

  constructor(registry: Registry, innerIp: boolean) {
    this.ipFields = innerIp ? ipFields(registry) : [];
    this.wants = { fields: this.ipFields };
  }

  /** How many frames are needed that were not chosen. */
  get pieceCount(): number {
    return this.all.size - this.chosen.size;
  }

  choose(packet: Packet): void {
    const { buffers, frame } = packet;
    this.chosen.add(frame.number);
    this.all.add(frame.number);
    if (buffers.length === 1) return;
    // An IP packet that is taken out of its cells no longer needs them.
    const spared = Math.max(0, ...innerPackets(packet, this.ipFields).map(({ buffer }) => buffer.index));
    for (const { origin } of buffers.slice(spared + 1)) {
      if (typeof origin === 'object') for (const piece of origin.frames?.() ?? []) this.all.add(piece);
    }
  }

  isNeeded(frame: number): boolean {
    return this.all.has(frame);
  }
}
