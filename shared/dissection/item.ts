import type { DataBuffer } from './buffer.ts';
import type { Field, Value } from './field.ts';

/** One occurrence of a field in a frame. Octet values are views that last until the next frame is decoded. */
export class Item {
  readonly field: Field;
  value: Value;
  readonly buffer: DataBuffer;
  readonly offset: number;
  length: number;
  /** Its bits within the range as a signed word, or 0 for all of them. */
  mask: number;
  /** The place of its layer among the frame's protocols. */
  readonly layer: number;
  /** Worked out rather than read from the wire. */
  derived = false;
  label: string;
  text: string | undefined = undefined;
  /** Filled only when the whole tree is wanted. */
  children: Item[] | undefined = undefined;

  constructor(field: Field, value: Value, buffer: DataBuffer, offset: number, length: number, layer: number) {
    this.field = field;
    this.value = value;
    this.buffer = buffer;
    this.offset = offset;
    this.length = length;
    this.mask = length === field.size ? field.mask : 0;
    this.layer = layer;
    this.label = field.label;
  }

  /** Sets the text shown after the label. */
  describe(text: string): this {
    this.text = text;
    return this;
  }

  relabel(label: string): this {
    this.label = label;
    return this;
  }
}
