import { BREAK, type Collector, type Run } from './collector.ts';
import type { Line } from './lines.ts';

export const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const BASE64_LINE = /^(\s*(?:[\w"' -]+[:=]\s*)??["']?)([\w+/-]+)(={0,2})["',;]*\s*$/;
const SMALLEST = 12;

/** The base64 that a line holds, if it could be neither hex, a word nor a rule. */
export function base64In(text: string): string | undefined {
  const [, , digits = '', padding = ''] = BASE64_LINE.exec(text) ?? [];
  const notHex = digits.replace(/0x|[\da-f_-]/gi, '').length;
  const mixed = [/[a-z]/, /[A-Z].*[A-Z].*[A-Z]/, /[\d+/=]|AAA/].every((kind) => kind.test(digits + padding));
  return digits.length + padding.length >= SMALLEST && notHex > digits.length / 8 && mixed ? digits : undefined;
}

export class Base64Reader {
  private readonly out: Collector;
  private bits = 0;
  private bitCount = 0;
  /** The length of the line before, while it may run on. */
  private width = 0;

  constructor(out: Collector) {
    this.out = out;
  }

  read(line: Line): void {
    const parts = BASE64_LINE.exec(line.text);
    const runsOn =
      parts &&
      this.width > 0 &&
      parts[2].length <= this.width &&
      parts[1].trim() === '' &&
      !/^-+/.test(parts[2].slice(0, 5).replace(/^-(?!-)/, ''));
    if (!parts || !(runsOn || line.column > 0 || base64In(line.text))) {
      this.endPacket();
      if (/\S{40}/.test(line.text) && !/^\s*(-|#|\/\/)/.test(line.text)) {
        this.out.problem(
          line,
          Math.max(0, line.text.search(/[^\w\s+/-]/)),
          'this line is not base64, and was left out',
        );
      }
      this.out.title(line.text);
      return;
    }
    const [, lead, digits, padding] = parts;
    if (!runsOn && line.column === 0) this.endPacket();
    else if (this.bitCount === 0 && line.column === 0) this.out.separate(BREAK.line);
    this.out.add(line, this.decode(digits, lead.length));
    if (this.bitCount === 6 && (padding || digits.length < this.width)) {
      this.out.problem(line, lead.length + digits.length - 1, 'the base64 ends with one character too many or too few');
    }
    this.width = digits.length;
    if (padding) this.endPacket();
  }

  private decode(digits: string, start: number): Run {
    const run: Run = { octets: [], columns: [] };
    for (let i = 0; i < digits.length; i++) {
      const value = digits[i] === '-' ? 62 : digits[i] === '_' ? 63 : ALPHABET.indexOf(digits[i]);
      this.bits = ((this.bits << 6) | value) & 0xffff;
      this.bitCount += 6;
      if (this.bitCount < 8) continue;
      this.bitCount -= 8;
      run.octets.push((this.bits >> this.bitCount) & 255);
      run.columns.push(start + Math.max(0, i - 1), start + i + 1);
    }
    return run;
  }

  private endPacket(): void {
    this.out.separate(BREAK.certain);
    this.bitCount = 0;
    this.width = 0;
  }
}
