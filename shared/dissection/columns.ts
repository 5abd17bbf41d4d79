import { NO_BYTES } from './buffer.ts';
import { valueAt, valueText } from './display.ts';
import type { Field } from './field.ts';

/** The innermost source or destination seen so far. It points into the frame, so setting it costs no text. */
export class Address {
  field: Field | undefined = undefined;
  bytes = NO_BYTES;
  offset = 0;
  length = 0;
  private name = '';

  set(field: Field | undefined, bytes: Uint8Array, offset: number, length: number): void {
    this.field = field;
    // Storing a young object in an old one costs a call into the collector.
    if (this.bytes !== bytes) this.bytes = bytes;
    this.offset = offset;
    this.length = length;
  }

  /** For an address that is no single field, such as a circuit. Build the name only when `c.info` is set. */
  setName(name: string): void {
    this.field = undefined;
    this.name = name;
  }

  copyFrom(other: Address): this {
    this.set(other.field, other.bytes, other.offset, other.length);
    this.name = other.name;
    return this;
  }

  toString(): string {
    return this.field ? valueText(this.field, valueAt(this.field, this.bytes, this.offset, this.length)) : this.name;
  }
}

const MAX_INFO_LENGTH = 1024;
const DIGITS_OF_A_NUMBER = 10;

type Part = string | number;

/**
 * The Info column. Each layer replaces what the one below it wrote. It takes text and numbers as separate parts and
 * joins them only if it must, which matters where most frames pass: `set('Seq=', seq)` is quicker than a template.
 */
export class Info {
  private readonly parts: Part[] = [];
  private count = 0;
  private length = 0;
  private keptCount = 0;
  private keptLength = 0;

  set(...parts: Part[]): void {
    this.count = this.keptCount;
    this.length = this.keptLength;
    for (let i = 0; i < parts.length; i++) this.add(parts[i]);
  }

  append(...parts: Part[]): void {
    for (let i = 0; i < parts.length; i++) this.add(parts[i]);
  }

  /** Keeps the text so far; what is set next follows it. For frames that hold several messages. */
  keep(): void {
    this.keptCount = this.count;
    this.keptLength = this.length;
  }

  clear(): void {
    this.count = 0;
    this.length = 0;
    this.keep();
  }

  writeTo(out: { printable(text: string): void; number(value: number): void }): void {
    if (this.length > MAX_INFO_LENGTH) {
      out.printable(this.toString());
      return;
    }
    for (let i = 0; i < this.count; i++) {
      const part = this.parts[i];
      if (typeof part === 'number') out.number(part);
      else out.printable(part);
    }
  }

  toString(): string {
    const text = this.parts.slice(0, this.count).join('');
    return text.length > MAX_INFO_LENGTH ? `${text.slice(0, MAX_INFO_LENGTH)}…` : text;
  }

  private add(part: Part): void {
    // Numbers are counted at their longest, so room is left for the text to pass the limit and be marked as cut.
    if (part === '' || this.length > DIGITS_OF_A_NUMBER * MAX_INFO_LENGTH) return;
    if (this.count > 0 && this.count === this.keptCount) {
      this.parts[this.count++] = ', ';
      this.length += 2;
    }
    this.parts[this.count++] = part;
    this.length += typeof part === 'number' ? DIGITS_OF_A_NUMBER : part.length;
  }
}
