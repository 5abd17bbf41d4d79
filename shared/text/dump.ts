import { hexOctets } from './format.ts';

/** Octets as characters, with a dot for each that is not printable ASCII. `keepLines` lets tabs and line ends through. */
export function dotted(bytes: Uint8Array, keepLines = false): string {
  let text = '';
  for (let i = 0; i < bytes.length; i++) {
    const octet = bytes[i];
    // A carriage return alone would let a capture overwrite its own line in a terminal.
    const isLayout = octet === 10 || octet === 9 || (octet === 13 && bytes[i + 1] === 10);
    text += (octet >= 32 && octet < 127) || (keepLines && isLayout) ? String.fromCharCode(octet) : '.';
  }
  return text;
}

/** Lines of offset, octets in hex, and their characters. */
export function dumpLines(
  bytes: Uint8Array,
  start = 0,
  digits: number = Math.max(4, (bytes.length - 1).toString(16).length),
  perLine = 16,
): string[] {
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += perLine) {
    const line = bytes.subarray(at, at + perLine);
    lines.push(
      `${(start + at).toString(16).padStart(digits, '0')}  ${hexOctets(line, ' ').padEnd(3 * perLine - 1)}   ${dotted(line)}`,
    );
  }
  return lines;
}
