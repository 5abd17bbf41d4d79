import { hex, hint } from '../../shared/dissection/index.ts';

// MAPOS 16    multicast:1 number:6 0:1 number:7 1:1
// version 1   multicast:1 number:6 1:1

export const CONTROL_PROCESSOR = 1;

/** One version's addresses. */
export class Addressing {
  readonly title: string;
  /** Octets. */
  readonly size: number;
  readonly multicastBit: number;
  /** The bits of the node's or group's number. */
  readonly numberBits: number;
  readonly broadcast: number;
  private readonly extensionBits: number;

  constructor(title: string, size: 1 | 2) {
    this.title = title;
    this.size = size;
    this.multicastBit = size === 2 ? 0x8000 : 0x80;
    this.numberBits = size === 2 ? 0x7efe : 0x7e;
    this.extensionBits = size === 2 ? 0x0101 : 0x01;
    this.broadcast = this.multicastBit | this.numberBits | 1;
  }

  isValid(address: number): boolean {
    return (address & this.extensionBits) === 1;
  }

  /** Whether a field of any width holds a node's or a switch's address in its low end. */
  isUnicast(value: number): boolean {
    return value < this.multicastBit && this.isValid(value);
  }

  numberOf(address: number): number {
    const bits = address & this.numberBits;
    return ((bits >> 9) << 7) | ((bits & 0xff) >> 1);
  }

  /** The address for an IP group with these last sixteen bits (RFC 2175 §5, RFC 2176 §3.5, RFC 3572 §2.3.2). */
  ofGroup(group: number): number {
    const bits = (((group >> 7) << 9) | ((group & 0x7f) << 1)) & this.numberBits;
    return bits === 0 || bits === this.numberBits ? this.broadcast - 2 : this.multicastBit | bits | 1;
  }

  text(address: number): string {
    return hex(address, 2 * this.size);
  }

  kindOf(address: number): string {
    if (!this.isValid(address)) return 'invalid';
    if (address === this.broadcast) return 'broadcast';
    if (address === CONTROL_PROCESSOR) return 'control processor';
    return `${address & this.multicastBit ? 'group' : 'node'} ${this.numberOf(address)}`;
  }
}

export const MAPOS_16 = new Addressing('MAPOS 16', 2);
export const VERSION_1 = new Addressing('MAPOS version 1', 1);

/** Where the frame around a control message is going. */
export const DESTINATION = hint<{ readonly addressing: Addressing; readonly address: number }>();
