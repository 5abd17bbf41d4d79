import * as re2js from 're2js';
import { messageOf } from '../errors.ts';
import { FilterError, type Span } from './error.ts';

const CHARACTERS_AT_ONCE = 8192;
const NEEDS_BACKTRACKING = /\(\?<?[=!]|\\[1-9k]/;

/** Octets above 127 stand for characters this much higher, in a private range where none has a case or is a space. */
const OCTET_SHIFT = 0xe000;
const ESCAPE = String.raw`\\x\{[\da-fA-F]+\}|\\x[\da-fA-F]{2}|\\[0-3][0-7]{2}|\\[^]`;
const ESCAPE_OR_CLASS = new RegExp(
  String.raw`\\Q[^]*?(?:\\E|$)|${ESCAPE}|\[\^?\]?(?:\[:\^?\w+:\]|\\[^]|[^\]])*\]|[\x80-\xff]`,
  'g',
);
const CLASS_MEMBER = new RegExp(String.raw`\[:\^?\w+:\]|(${ESCAPE}|[^])(?:-(${ESCAPE}|[^]))?`, 'g');

function characterOf(octet: number): string {
  return String.fromCharCode(octet < 128 ? octet : octet + OCTET_SHIFT);
}

/** One character for each octet, for a pattern from `octetPattern`. Only ASCII letters have a case. */
export function octetCharacters(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHARACTERS_AT_ONCE) {
    const codes = new Uint16Array(bytes.subarray(at, at + CHARACTERS_AT_ONCE));
    for (let i = 0; i < codes.length; i++) if (codes[i] > 127) codes[i] += OCTET_SHIFT;
    text += Reflect.apply(String.fromCharCode, undefined, codes);
  }
  return text;
}

/** The octet above 127 that a character or an escape stands for, or 0. */
function highOctetOf(atom: string): number {
  const [, hex, octal] = /^\\(?:x\{?([\da-f]+)\}?|([0-7]{3}))$/i.exec(atom) ?? [];
  const code = hex ? Number.parseInt(hex, 16) : octal ? Number.parseInt(octal, 8) : atom.charCodeAt(atom.length - 1);
  return code > 127 && code < 256 ? code : 0;
}

function shifted(atom: string): string {
  const octet = highOctetOf(atom);
  return octet > 0 ? characterOf(octet) : atom;
}

function shiftedMember(member: string, low: string | undefined, high: string | undefined): string {
  if (low === undefined) return member;
  if (high === undefined) return shifted(low);
  // The characters between ASCII and the private range would bring their cases with them.
  const bridge = highOctetOf(high) > 0 && highOctetOf(low) === 0 ? `\\x7f${characterOf(128)}-` : '';
  return `${shifted(low)}-${bridge}${shifted(high)}`;
}

/** Makes a pattern's `\xff` mean that octet of `octetCharacters`, and no other. */
export function octetPattern(pattern: Uint8Array): string {
  return Array.from(pattern, (octet) => String.fromCharCode(octet))
    .join('')
    .replace(ESCAPE_OR_CLASS, (part) => {
      if (part.startsWith('\\Q')) return part.replace(/[\x80-\xff]/g, shifted);
      const [, opening, members] = /^(\[\^?)(.*)\]$/s.exec(part) ?? [];
      return opening ? `${opening}${members.replace(CLASS_MEMBER, shiftedMember)}]` : shifted(part);
    });
}

/**
 * Compiles a pattern that ignores case unless it starts with `(?-i)`. RE2 runs in linear time whatever the pattern;
 * only look-around and back-references, which it lacks, go to the backtracking engine.
 */
export function compilePattern(pattern: string, span: Span): (text: string) => boolean {
  try {
    const linear = re2js.RE2JS.compile(pattern, re2js.RE2JS.CASE_INSENSITIVE);
    return (text) => linear.test(text);
  } catch (error) {
    if (!NEEDS_BACKTRACKING.test(pattern))
      throw new FilterError(`The pattern is not valid: ${messageOf(error)}.`, span);
  }
  try {
    const backtracking = new RegExp(pattern.replace(/^\(\?-?i\)/, ''), pattern.startsWith('(?-i)') ? '' : 'i');
    return (text) => backtracking.test(text);
  } catch (error) {
    throw new FilterError(`The pattern is not valid: ${messageOf(error)}.`, span);
  }
}

export function indexOfOctets(bytes: Uint8Array, wanted: Uint8Array): number {
  const last = bytes.length - wanted.length;
  if (wanted.length === 0) return -1;
  for (let at = bytes.indexOf(wanted[0]); at >= 0 && at <= last; at = bytes.indexOf(wanted[0], at + 1)) {
    let same = 1;
    while (same < wanted.length && bytes[at + same] === wanted[same]) same++;
    if (same === wanted.length) return at;
  }
  return -1;
}
