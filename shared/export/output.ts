import { printable } from '../text/format.ts';
import { concatenated } from '../text/octets.ts';
import { spell } from './hex-digits.ts';
import { jsonString } from './json-text.ts';

/** Takes octets that are valid only during the call. It may block, which keeps memory flat behind a slow reader. */
export type Sink = (bytes: Uint8Array) => void;

/** A file being written. It appears under its name only on `commit`. */
export interface Destination {
  /** Whether a file with something in it stands there now. */
  readonly replaces?: boolean;
  write: Sink;
  commit(): void;
  discard(): void;
}

const BUFFER_SIZE = 1 << 18;
/** Up to this length a loop beats the call into the encoder. */
const SHORT_TEXT = 256;
const LONGEST_NUMBER = 24;
const SPACE = 32;
const QUOTE = 34;
const BACKSLASH = 92;
const DELETE = 127;
const ARROW = 0x2192;
const UTF8 = new TextEncoder();

/** Text that is written again and again, kept as 8-octet words. Without DEL, UTF-8 never spells a NaN, so doubles carry it intact. */
export class Phrase {
  readonly words: number[];
  readonly length: number;

  constructor(text: string) {
    const bytes = UTF8.encode(text);
    const view = new DataView(concatenated([bytes, new Uint8Array(8)]).buffer);
    this.length = bytes.length;
    this.words = Array.from({ length: Math.ceil(bytes.length / 8) }, (_, word) => view.getFloat64(8 * word, true));
  }
}

/**
 * Collects text and octets, and hands them to a sink in large pieces. Each kind of value goes straight into the
 * buffer: joining strings and encoding them afterwards took four times as long.
 */
export class Output {
  private readonly sink: Sink;
  private readonly buffer = new Uint8Array(BUFFER_SIZE);
  private readonly view = new DataView(this.buffer.buffer);
  private used = 0;

  constructor(sink: Sink) {
    this.sink = sink;
  }

  text(text: string): void {
    if (!this.plain(text, 0, -1)) this.encode(text);
  }

  /** Text from a capture, with its control characters spelt out. */
  printable(text: string): void {
    if (!this.plain(text, SPACE, -1)) this.encode(printable(text));
  }

  jsonString(text: string): void {
    this.reserve(3 * SHORT_TEXT + 2);
    this.buffer[this.used++] = QUOTE;
    if (this.plain(text, SPACE, QUOTE)) this.buffer[this.used++] = QUOTE;
    else this.encode(jsonString(text).slice(1));
  }

  character(code: number): void {
    this.reserve(1);
    this.buffer[this.used++] = code;
  }

  spaces(count: number): void {
    this.reserve(count);
    for (let left = count; left > 0; left--) this.buffer[this.used++] = SPACE;
  }

  phrase({ words, length }: Phrase): void {
    const count = words.length;
    this.reserve(length + 8);
    const { view, used } = this;
    for (let i = 0, at = used | 0; i < count; i++, at = (at + 8) | 0) view.setFloat64(at, words[i], true);
    this.used = (used + length) | 0;
  }

  /** A number, padded on the left if it has fewer than `width` digits. */
  number(value: number, width = 0, padding = SPACE): void {
    if (value !== value >>> 0) {
      this.text(String(value).padStart(width));
      return;
    }
    this.reserve(LONGEST_NUMBER);
    const { buffer, used } = this;
    let rest = value >>> 0;
    const digits =
      rest < 1e3
        ? rest < 10
          ? 1
          : rest < 100
            ? 2
            : 3
        : rest < 1e6
          ? rest < 1e4
            ? 4
            : rest < 1e5
              ? 5
              : 6
          : rest < 1e8
            ? rest < 1e7
              ? 7
              : 8
            : rest < 1e9
              ? 9
              : 10;
    let at = used + Math.max(digits, width);
    this.used = at;
    do {
      const tens = (rest / 10) >>> 0;
      buffer[--at] = 48 + rest - 10 * tens;
      rest = tens;
    } while (rest > 0);
    while (at > used) buffer[--at] = padding;
  }

  /** The first so many octets. */
  hex(bytes: Uint8Array, count: number = bytes.length): void {
    for (let from = 0; from < count; ) {
      this.reserve(2);
      const end = Math.min(count, from + ((BUFFER_SIZE - this.used) >> 1));
      spell(bytes, from, end, this.view, this.used);
      this.used += 2 * (end - from);
      from = end;
    }
  }

  octets(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    if (bytes.length > BUFFER_SIZE) {
      this.sink(bytes);
    } else {
      this.buffer.set(bytes, this.used);
      this.used += bytes.length;
    }
  }

  flush(): void {
    const { used } = this;
    this.used = 0;
    if (used > 0) this.sink(this.buffer.subarray(0, used));
  }

  private reserve(length: number): void {
    if (this.used + length > BUFFER_SIZE) this.flush();
  }

  /** Writes short text that needs no escapes, and says whether it was such. With `quote`, backslashes need one too. */
  private plain(text: string, lowest: number, quote: number): boolean {
    if (text.length > SHORT_TEXT) return false;
    this.reserve(3 * text.length + 1);
    const { buffer } = this;
    let at = this.used;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < DELETE) {
        if (code < lowest || code === quote || (code === BACKSLASH && quote > 0)) return false;
        buffer[at++] = code;
      } else if (code === ARROW) {
        // Nearly every summary has one.
        buffer[at++] = 0xe2;
        buffer[at++] = 0x86;
        buffer[at++] = 0x92;
      } else {
        return false;
      }
    }
    this.used = at;
    return true;
  }

  private encode(whole: string): void {
    for (let text = whole; text !== ''; ) {
      const { read, written } = UTF8.encodeInto(text, this.buffer.subarray(this.used));
      this.used += written;
      text = text.slice(read);
      if (text !== '') this.flush();
    }
  }
}

/** Idle outputs for `written`, which may be called while another call is writing. */
const spare: { out: Output; pieces: Uint8Array[] }[] = [];

/** What a writer produces, as octets. */
export function written(write: (out: Output) => void): Uint8Array {
  const fresh: Uint8Array[] = [];
  const { out, pieces } = spare.pop() ?? { out: new Output((bytes) => fresh.push(bytes.slice())), pieces: fresh };
  write(out);
  out.flush();
  spare.push({ out, pieces });
  return concatenated(pieces.splice(0));
}
