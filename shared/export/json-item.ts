import type { DataBuffer } from '../dissection/buffer.ts';
import { bitRange, itemText, SHOWN_OCTETS, valueText } from '../dissection/display.ts';
import type { Field } from '../dissection/field.ts';
import type { Finding } from '../dissection/finding.ts';
import type { Item } from '../dissection/item.ts';
import { isoTime } from '../text/time.ts';
import { digitsWithin } from './hex-digits.ts';
import { jsonString } from './json-text.ts';
import { type Output, Phrase } from './output.ts';

// A field's JSON is its opening (name and label), its value and display text, and its closing (range). From frame to
// frame the first and last nearly always repeat, and so does the middle for flags and types, so all three are kept.

const COMMA = 44;
const QUOTE = 34;
const OPEN_LIST = 91;
const CLOSE_LIST = 93;
const CLOSE_OBJECT = 125;
const KEPT_VALUES = 256;
const KEPT_CLOSINGS = 4;
const DISPLAY = new Phrase(',"display":');
const CUT = new Phrase('… (');
const BYTES = new Phrase(' bytes)"');
const SECONDS = new Phrase(' seconds"');
const FIELDS = new Phrase(',"fields":');
const BUFFER = new Phrase(',"range":{"buffer":');
const OFFSET = new Phrase(',"offset":');
const LENGTH = new Phrase(',"length":');

type Place = Pick<Item, 'offset' | 'length' | 'mask' | 'derived'> & { readonly buffer: number; readonly json: Phrase };

interface Kept {
  readonly opening: Phrase;
  readonly middles: (Phrase | undefined)[];
  readonly closings: Place[];
  /** Whether its display text is just its number. */
  readonly bare: boolean;
}

/** By field id. Filled from the start, as an array with far-apart entries becomes a slow dictionary. */
const kept: (Kept | undefined)[] = new Array(1 << 13).fill(undefined);

function opening(name: string, label: string): string {
  return `{"name":"${name}","label":${jsonString(label)},"value":`;
}

function keptFor(field: Field): Kept {
  const { name, label, type, base, names, unit, format } = field;
  const bare = (type === 'uint' || type === 'int' || type === 'frame') && base === 'dec' && !names && !unit && !format;
  return {
    opening: new Phrase(opening(name, label)),
    middles: new Array(KEPT_VALUES).fill(undefined),
    closings: [],
    bare,
  };
}

function valueJson({ field, value }: Item): string {
  const { type } = field;
  if (value === null || type === 'protocol') return 'null';
  if (type === 'bool') return value ? 'true' : 'false';
  if (type === 'time') return `"${isoTime(value as bigint)}"`;
  if (typeof value === 'number' && type !== 'ipv4') return Number.isFinite(value) ? String(value) : 'null';
  return type === 'string' ? jsonString(value as string) : `"${type === 'uint64' ? value : valueText(field, value)}"`;
}

export function writeHex(out: Output, bytes: Uint8Array, buffer: DataBuffer): void {
  const digits = digitsWithin(buffer, bytes);
  out.character(QUOTE);
  if (digits) out.octets(digits);
  else out.hex(bytes);
  out.character(QUOTE);
}

function writeOctets(out: Output, item: Item): void {
  const bytes = item.value as Uint8Array;
  writeHex(out, bytes, item.buffer);
  out.phrase(DISPLAY);
  if (item.text !== undefined || item.field.format || item.field.unit) {
    out.jsonString(itemText(item));
  } else if (bytes.length <= SHOWN_OCTETS) {
    writeHex(out, bytes, item.buffer);
  } else {
    out.character(QUOTE);
    out.hex(bytes, SHOWN_OCTETS);
    out.phrase(CUT);
    out.number(bytes.length);
    out.phrase(BYTES);
  }
}

function writeValue(out: Output, item: Item): void {
  const { field, value } = item;
  if (field.type === 'string') out.jsonString(value as string);
  else if (field.type === 'uint' && value === (value as number) >>> 0) out.number(value);
  else out.text(valueJson(item));
}

/** Such a field's display text is its value. */
function isAddress({ type, names, format }: Field): boolean {
  return (type === 'ipv4' || type === 'ether' || type === 'ipv6') && !names && !format;
}

function writeMiddle(out: Output, item: Item, { middles, bare }: Kept): void {
  const { field, text } = item;
  const value = item.value ?? 0;
  const isNumber = typeof value === 'number' && text === undefined;
  if (isNumber && bare) {
    out.number(value);
    out.phrase(DISPLAY);
    out.character(QUOTE);
    out.number(value);
    out.character(QUOTE);
  } else if (isNumber && (value & (KEPT_VALUES - 1)) === value) {
    middles[value] ??= new Phrase(`${valueJson(item)},"display":${jsonString(itemText(item))}`);
    out.phrase(middles[value]);
  } else if (field.type === 'bytes') {
    writeOctets(out, item);
  } else if (isAddress(field) && text === undefined) {
    const address = valueText(field, value);
    out.jsonString(address);
    out.phrase(DISPLAY);
    out.jsonString(address);
  } else if (field.type === 'duration' && !field.format && text === undefined) {
    const seconds = valueText(field, value);
    out.jsonString(seconds);
    out.phrase(DISPLAY);
    out.character(QUOTE);
    out.text(seconds);
    out.phrase(SECONDS);
  } else {
    writeValue(out, item);
    out.phrase(DISPLAY);
    out.jsonString(itemText(item));
  }
}

/** Leaves the range's object open. */
export function writeRange(out: Output, { buffer, offset, length }: Item | Finding): void {
  out.phrase(BUFFER);
  out.number(buffer.index);
  out.phrase(OFFSET);
  out.number(offset);
  out.phrase(LENGTH);
  out.number(length);
}

function afterRange(item: Item): string {
  const end = item.derived ? '},"derived":true' : '}';
  if (item.mask === 0) return end;
  const [bitOffset, bitLength] = bitRange(item);
  return `,"bitOffset":${bitOffset},"bitLength":${bitLength}${end}`;
}

function writeClosing(out: Output, item: Item, { closings }: Kept): void {
  const { offset, length, mask, derived } = item;
  const buffer = item.buffer.index;
  for (const known of closings) {
    if (
      known.offset === offset &&
      known.length === length &&
      known.buffer === buffer &&
      known.mask === mask &&
      known.derived === derived
    ) {
      out.phrase(known.json);
      return;
    }
  }
  const end = afterRange(item);
  if (closings.length < KEPT_CLOSINGS) {
    const json = new Phrase(`,"range":{"buffer":${buffer},"offset":${offset},"length":${length}${end}`);
    closings.push({ offset, length, buffer, mask, derived, json });
  }
  writeRange(out, item);
  out.text(end);
}

export function writeItem(out: Output, item: Item): void {
  const { field, label, children } = item;
  const known = kept[field.id] ?? keptFor(field);
  kept[field.id] = known;
  if (label === field.label) out.phrase(known.opening);
  else out.text(opening(field.name, label));
  writeMiddle(out, item, known);
  writeClosing(out, item, known);
  if (children || field.type === 'protocol') {
    out.phrase(FIELDS);
    writeList(out, children ?? [], writeItem);
  }
  out.character(CLOSE_OBJECT);
}

export function writeList<T>(out: Output, members: readonly T[], write: (out: Output, member: T) => void): void {
  out.character(OPEN_LIST);
  for (let i = 0; i < members.length; i++) {
    if (i > 0) out.character(COMMA);
    write(out, members[i]);
  }
  out.character(CLOSE_LIST);
}
