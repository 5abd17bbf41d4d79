import { BUILT_IN } from '../dissectors/index.ts';
import { fileSource } from '../node/file-source.ts';
import { Capture } from '../shared/decoding/capture.ts';
import { MatchingPass } from '../shared/decoding/matching-pass.ts';
import { createSession, type DecodeOptions, linkFor } from '../shared/decoding/options.ts';
import type { Protocol } from '../shared/dissection/api.ts';
import { dissectFrame } from '../shared/dissection/frame-layer.ts';
import { Packet } from '../shared/dissection/packet.ts';
import { selectionFor } from '../shared/dissection/selection.ts';
import { parsed, writeFrame } from '../shared/export/json.ts';
import { compileFilter } from '../shared/filter/filter.ts';
import { memorySource } from '../shared/input/byte-source.ts';
import type { DecodedField, DecodedFrame } from './frame-types.ts';

export { etherTypes, ipProtocols, tcpPorts, udpPorts } from '../dissectors/tables.ts';
export type { Cursor, Protocol } from '../shared/dissection/index.ts';
export {
  bit,
  fields,
  flag,
  group,
  ipv4,
  ipv6,
  linkTypes,
  mac,
  malformed,
  octets,
  protocol,
  rule,
  text,
  u8,
  u16,
  u24,
  u32,
  u64,
} from '../shared/dissection/index.ts';
export { CaptureError, UserError } from '../shared/errors.ts';
export type * from './frame-types.ts';
export type { DecodeOptions };

let registry = BUILT_IN;

export interface OpenCapture {
  /** How the input is read, such as "pcapng" or "PPP over SDL, x^43+1 scrambler, CRC-32". */
  readonly description: string;
  /** Reads on, and yields the frames that match a display filter. After the last intact frame, damage throws a CaptureError. */
  frames(filter?: string): Generator<DecodedFrame, void>;
  /** Needed only if `frames` is not run to its end. */
  close(): void;
}

/** Opens a file by its path, or octets, in any format that `deframe -r` reads. */
export function openCapture(input: string | Uint8Array, options: DecodeOptions = {}): OpenCapture {
  const capture = new Capture(typeof input === 'string' ? fileSource(input) : memorySource(input), registry, options);
  let open = true;
  const close = (): void => {
    if (open) capture.close();
    open = false;
  };
  return {
    description: capture.detection.reading.description,
    *frames(filterText = '') {
      const filter = compileFilter(filterText, capture.registry);
      const pass = new MatchingPass(capture, filter, { tree: true, info: true });
      const { packet } = pass;
      while (open && pass.next()) {
        yield parsed<DecodedFrame>((out) => writeFrame(out, packet));
        packet.markShown();
      }
      close();
      if (capture.failure) throw capture.failure;
    },
    close,
  };
}

/** Decodes one frame that starts with a protocol, such as "eth", or a link-type number. */
export function dissect(
  bytes: Uint8Array,
  first: string | number,
  options: Omit<DecodeOptions, 'as'> = {},
): DecodedFrame {
  const packet = new Packet(createSession(registry, options), selectionFor(registry, { tree: true, info: true }));
  Object.assign(packet.frame, { number: 1, bytes, length: bytes.length, link: linkFor(registry, String(first)) });
  dissectFrame(packet);
  return parsed<DecodedFrame>((out) => writeFrame(out, packet));
}

/** Every occurrence of a field in a frame, by its own name: a combined one such as `ip.addr` is only for filters. */
export function fieldsNamed(frame: DecodedFrame, name: string): DecodedField[] {
  const search = (all: readonly DecodedField[]): DecodedField[] =>
    all.flatMap((field) => [...(field.name === name ? [field] : []), ...search(field.fields ?? [])]);
  return search([...frame.fields, ...frame.layers]);
}

/** Adds dissectors for what is opened from now on. Their bindings win over the built-in ones. */
export function register(...protocols: Protocol[]): void {
  registry = registry.extend({ protocols });
}
