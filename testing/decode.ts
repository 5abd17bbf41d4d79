import { BUILT_IN } from '../dissectors/index.ts';
import { type Captured, pcap } from '../samples/wire/containers.ts';
import { octets, type Part } from '../samples/wire/octets.ts';
import { Capture } from '../shared/decoding/capture.ts';
import type { DecodeOptions } from '../shared/decoding/options.ts';
import type { Registry } from '../shared/decoding/registry.ts';
import { itemText, valueText } from '../shared/dissection/display.ts';
import type { Item } from '../shared/dissection/item.ts';
import type { Packet } from '../shared/dissection/packet.ts';
import { fieldsNamed } from '../shared/export/fields.ts';
import { type ByteSource, chunkSource, memorySource } from '../shared/input/byte-source.ts';
import { checkCapture, checkRepeats } from './invariants.ts';

export const registry: Registry = BUILT_IN;

/** A decoded frame, as tests look at it. An unknown field name throws, so that a misspelling cannot pass as absence. */
export class Decoded {
  /** The layers after `frame`, joined by colons. */
  readonly protocols: string;
  /** The findings' filter names, and their sentences. */
  readonly findings: string[];
  readonly messages: string[];
  readonly info: string;
  readonly column: string;
  readonly source: string;
  readonly destination: string;
  readonly bytes: Uint8Array;
  /** As the container records it. */
  readonly length: number;
  private readonly all: Item[];

  constructor(packet: Packet) {
    this.protocols = packet.protocols
      .slice(1)
      .map(({ name }) => name)
      .join(':');
    this.findings = packet.findings.map(({ rule }) => rule.field.name);
    this.messages = packet.findings.map(({ message }) => message);
    this.info = packet.summary();
    this.column = packet.protocolColumn;
    this.source = packet.source.toString();
    this.destination = packet.destination.toString();
    this.bytes = packet.frame.bytes;
    this.length = packet.frame.length;
    this.all = [...packet.items];
  }

  items(name: string): Item[] {
    const [field] = fieldsNamed(registry, [name]);
    return this.all.filter((item) => item.field === field || item.field.also === field);
  }

  /** A field's values as `-T fields` prints them; empty if it is absent. */
  get(name: string): string {
    return this.items(name)
      .map(({ field, value }) => (field.type === 'none' || field.type === 'protocol' ? '1' : valueText(field, value)))
      .join(',');
  }

  /** The text after a field's label in the tree. */
  display(name: string): string {
    return this.items(name).map(itemText).join(',');
  }

  /** The values of the fields that `model` names, to compare with it in one assertion. */
  like(model: Record<string, string>): Record<string, string> {
    return Object.fromEntries(Object.keys(model).map((name) => [name, this.get(name)]));
  }
}

/** A pipe that yields so many octets at a time. */
export function trickle(bytes: Uint8Array, size: () => number): ByteSource {
  let at = 0;
  return chunkSource(() => {
    const start = at;
    at += size();
    return start < bytes.length ? bytes.subarray(start, at) : undefined;
  });
}

export function openCapture(input: Uint8Array | ByteSource, options: DecodeOptions = {}): Capture {
  return new Capture(input instanceof Uint8Array ? memorySource(input) : input, registry, {
    ...options,
    indexed: true,
  });
}

/** Decodes a whole input as the window would, and checks the rules of `invariants.ts` on the way. */
export function decodeFile(
  input: Uint8Array | ByteSource,
  options: DecodeOptions = {},
): { frames: Decoded[]; capture: Capture } {
  const capture = openCapture(input, options);
  const frames: Decoded[] = [];
  checkCapture(capture, (packet) => frames.push(new Decoded(packet)));
  if (input instanceof Uint8Array) checkRepeats(() => new Capture(memorySource(input), registry, options));
  return { frames: frames.reverse(), capture };
}

/** Decodes frames that start with a link type or a named protocol. */
export function decodeFrames(
  first: number | string,
  frames: readonly (Part | Captured)[],
  options: DecodeOptions = {},
): Decoded[] {
  const records = frames.map((frame) => (typeof frame === 'object' && 'bytes' in frame ? frame : octets(frame)));
  const file = pcap(typeof first === 'number' ? first : 147, records);
  return decodeFile(file, typeof first === 'number' ? options : { ...options, as: first }).frames;
}

export function decode(first: number | string, ...parts: Part[]): Decoded {
  return decodeFrames(first, [octets(...parts)])[0];
}
