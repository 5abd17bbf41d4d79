import { viewOf } from '../text/octets.ts';
import type { Output } from './output.ts';

/** Writes the 32-bit words of a capture file's headers, up to eight at a time. */
export class WordWriter {
  littleEndian = true;
  protected readonly out: Output;
  private readonly scratch = new Uint8Array(32);
  private readonly view = viewOf(this.scratch);

  constructor(out: Output) {
    this.out = out;
  }

  words(...values: number[]): void {
    for (let i = 0; i < values.length; i++) this.view.setUint32(4 * i, values[i], this.littleEndian);
    this.out.octets(this.scratch.subarray(0, 4 * values.length));
  }
}
