import { Decompress } from 'fflate';
import { EXPERT, expertInfo } from '../../shared/dissection/finding.ts';
import {
  type Cursor,
  type Field,
  fields,
  group,
  integerSetting,
  malformed,
  octets,
  plural,
  rule,
  switchSetting,
  u32,
  utf8Text,
} from '../../shared/dissection/index.ts';
import { messageOf } from '../../shared/errors.ts';
import { type Headers, readHeaders, type Span } from './headers.ts';
import { chunkSize, find, LF, textEnd } from './syntax.ts';

// A chunk is its size in hex on a line, then data and a line end. A size of 0 and trailer lines end the body.

const inBytes = { format: (bytes: Uint8Array) => plural(bytes.length, 'byte') };
const F = fields('http', {
  chunk: group('Chunk', { spec: 'RFC 9112 §7.1' }),
  chunk_size: u32('Chunk size', { unit: 'octets' }),
  chunk_data: octets('Chunk data', inBytes),
  encoded_data: octets('Content-encoded body', inBytes),
  file_data: octets('File Data', inBytes),
});
const BAD_CHUNK = malformed('http.bad_chunk', 'The chunk is not well formed', 'RFC 9112 §7.1');
const UNDECODED = { group: 'undecoded' } as const;
const FAILED = rule('http.decompression_failed', 'warning', 'Decompression failed', 'RFC 9110 §8.4.1', UNDECODED);
const TOO_LARGE = rule('http.decompression_limit', 'note', 'Decompression stopped at the limit', undefined, UNDECODED);
const DECOMPRESS = switchSetting('http.decompress_body', 'Decompress gzip and deflate bodies', true);
const LIMIT = integerSetting('http.max_decompressed_length', 'The most that a body is expanded to', 16 << 20, 1 << 30);

/** Deflate expands at most about a thousandfold, so feeding this much at a time overshoots the limit by 4 MB at most. */
const FEED_SIZE = 4096;
const COMPRESSED = /\b(gzip|deflate)\b/i;
/** A body is put together and decompressed only for a caller that wants every buffer, or one of these. */
export const BODY_FIELDS: readonly Field[] = [
  F.file_data,
  F.encoded_data,
  FAILED.field,
  TOO_LARGE.field,
  expertInfo.field,
  ...Object.values(EXPERT),
];

function join(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Reads one chunk's size line, and returns the size; -1 if there is none to read. */
function readChunkSize(c: Cursor): number {
  const lineFeed = find(c.bytes, LF, c.pos, c.captured);
  const length = lineFeed + 1 - c.pos;
  if (!c.need(length, 'A chunk size')) return -1;
  const size = chunkSize(c.bytes, c.pos, textEnd(c.bytes, c.pos, lineFeed));
  if (size < 0) c.flag(BAD_CHUNK, 'its size is no hex number', c.pos, length);
  else c.add(F.chunk_size, size, c.pos, length);
  c.skip(length);
  return size;
}

/** Reads one chunk and keeps its data if there is a list for it. Returns its size, or -1 if no more can follow. */
function readChunk(c: Cursor, parts: Uint8Array[] | undefined): number {
  const size = readChunkSize(c);
  if (size <= 0) return size;
  c.tree?.describe(plural(size, 'octet'));
  parts?.push(c.view(size));
  c.take(size).rest(F.chunk_data);
  const ending = c.look() === LF ? 1 : 2;
  if (!c.need(ending, "A chunk's line end")) return -1;
  if (textEnd(c.bytes, c.pos, find(c.bytes, LF, c.pos, c.captured)) > c.pos) {
    c.flag(BAD_CHUNK, 'no line end follows its data', c.pos, ending);
    return -1;
  }
  c.skip(ending);
  return size;
}

/** Reads the chunks, and returns a cursor over their data if it is `wanted`. */
function readChunks(c: Cursor, isRequest: boolean, wanted: boolean): Cursor | undefined {
  const parts = wanted ? [] : undefined;
  let size = 1;
  while (size > 0) size = c.group(F.chunk, () => readChunk(c, parts));
  if (size === 0) readHeaders(c, isRequest);
  return parts?.length ? c.over('De-chunked body', join(parts)) : undefined;
}

/** `complete` says whether all of the body is there, so that an early end is a fault. */
function decompress(c: Cursor, complete: boolean): void {
  const packed = c.view();
  const limit = c.setting(LIMIT);
  const parts: Uint8Array[] = [];
  let length = 0;
  c.rest(F.encoded_data);
  try {
    const stream = new Decompress((part) => {
      parts.push(part.subarray(0, Math.max(0, limit - length)));
      length += part.length;
    });
    for (let at = 0; at < packed.length && length <= limit; at += FEED_SIZE) {
      stream.push(packed.subarray(at, at + FEED_SIZE), complete && at + FEED_SIZE >= packed.length);
    }
  } catch (error) {
    c.flag(FAILED, messageOf(error));
  }
  if (length > limit) c.flag(TOO_LARGE, plural(limit, 'octet'));
  if (length > 0) c.over('Decompressed body', join(parts)).rest(F.file_data);
}

function isCompressed(c: Cursor, coding: Span | undefined): boolean {
  return coding !== undefined && COMPRESSED.test(utf8Text(c.bytes, coding.start, coding.end));
}

export function readBody(c: Cursor, headers: Headers, isRequest: boolean, chunked: boolean): void {
  if (c.short) return;
  const complete = c.whole;
  const isShown = c.demand.buffers;
  const expands =
    (isCompressed(c, headers.contentEncoding) || isCompressed(c, headers.transferEncoding)) &&
    c.setting(DECOMPRESS) &&
    (isShown || BODY_FIELDS.some((field) => c.wants(field)));
  const body = chunked ? readChunks(c, isRequest, expands || isShown || c.wants(F.file_data)) : c;
  if (!body || body.available === 0) return;
  if (expands) decompress(body, complete);
  else body.rest(F.file_data);
}
