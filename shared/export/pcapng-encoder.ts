import { padded } from '../containers/pcapng-blocks.ts';
import type { RecordOption } from '../dissection/frame.ts';
import { viewOf } from '../text/octets.ts';
import { WordWriter } from './word-writer.ts';

export const LONGEST_OPTION = 0xfffc;
const ZEROS = new Uint8Array(3);

export function sizeOfOptions(options: readonly RecordOption[]): number {
  return options.reduce((sum, { value }) => sum + 4 + padded(value.length), options.length > 0 ? 4 : 0);
}

/** Writes pcapng's blocks in the byte order of the section at hand. */
export class BlockEncoder extends WordWriter {
  /** The word that two 16-bit numbers make when they are written one after the other. */
  halves(first: number, second: number): number {
    return this.littleEndian ? first + second * 0x10000 : first * 0x10000 + second;
  }

  numberOption(code: number, value: number | bigint): RecordOption {
    const bytes = new Uint8Array(typeof value === 'bigint' ? 8 : 4);
    if (typeof value === 'bigint') viewOf(bytes).setBigUint64(0, value, this.littleEndian);
    else viewOf(bytes).setUint32(0, value, this.littleEndian);
    return { code, value: bytes };
  }

  /** A block of words, then data, then options. */
  block(type: number, words: readonly number[], data: readonly Uint8Array[], options: readonly RecordOption[]): void {
    const dataLength = data.reduce((sum, part) => sum + part.length, 0);
    const length = 12 + 4 * words.length + padded(dataLength) + sizeOfOptions(options);
    this.words(type, length, ...words);
    for (const part of data) this.out.octets(part);
    this.pad(dataLength);
    for (const { code, value } of options) {
      this.words(this.halves(code, value.length));
      this.out.octets(value);
      this.pad(value.length);
    }
    if (options.length > 0) this.words(0);
    this.words(length);
  }

  private pad(length: number): void {
    if (length & 3) this.out.octets(ZEROS.subarray(0, -length & 3));
  }
}
