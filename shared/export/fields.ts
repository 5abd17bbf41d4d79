import type { Registry } from '../decoding/registry.ts';
import { itemLine, valueText } from '../dissection/display.ts';
import type { Field } from '../dissection/field.ts';
import type { Item } from '../dissection/item.ts';
import type { Packet } from '../dissection/packet.ts';
import { UserError } from '../errors.ts';
import { printable } from '../text/format.ts';
import { didYouMean } from '../text/suggest.ts';
import type { Output } from './output.ts';
import type { FrameWriter } from './writer.ts';

export interface FieldsLayout {
  header: boolean;
  bom: boolean;
  separator: string;
  aggregator: string;
  quote: '' | '"' | "'";
  occurrence: 'first' | 'last' | 'all';
}

export const TAB_SEPARATED: FieldsLayout = {
  header: false,
  bom: false,
  separator: '\t',
  aggregator: ',',
  quote: '',
  occurrence: 'all',
};
export const CSV: FieldsLayout = { ...TAB_SEPARATED, header: true, separator: ',', quote: '"' };

const FORMULA_START = /^\s*[=+\-@＝＋－＠]/;
const PLAIN_NUMBERS = /^-?[\d.]+(,-?[\d.]+)*$/;

export function fieldsNamed(registry: Registry, names: readonly string[]): Field[] {
  return names.map((name) => {
    const field = registry.field(name);
    if (field) return field;
    throw new UserError(
      `There is no field "${name}".${didYouMean(
        name,
        registry.fields.map((known) => known.name),
      )}`,
    );
  });
}

function occurrenceText(item: Item): string {
  const { field, value } = item;
  if (field.type === 'protocol') return itemLine(item);
  if (field.type === 'none') return '1';
  return typeof value === 'string' ? printable(value) : valueText(field, value);
}

/** A field's values in a frame as one cell. */
function cellText(packet: Packet, field: Field, { occurrence, aggregator }: FieldsLayout): string {
  let cell: string | undefined;
  for (const item of packet.items) {
    if (item.field !== field && item.field.also !== field) continue;
    const text = occurrenceText(item);
    if (occurrence === 'first') return text;
    cell = cell === undefined || occurrence === 'last' ? text : cell + aggregator + text;
  }
  return cell ?? '';
}

/** A spreadsheet runs a cell that starts like a formula even when it is quoted; a leading apostrophe makes it text. */
export function quoted(cell: string, quote: string): string {
  if (quote === '' || cell === '') return cell;
  const safe = FORMULA_START.test(cell) && !PLAIN_NUMBERS.test(cell) ? `'${cell}` : cell;
  return quote + safe.replaceAll(quote, quote + quote) + quote;
}

export function fieldsWriter(out: Output, fields: readonly Field[], layout: FieldsLayout): FrameWriter {
  const { separator, quote } = layout;
  if (layout.bom) out.text('\ufeff');
  if (layout.header) out.text(`${fields.map(({ name }) => name).join(separator)}\n`);
  return {
    wants: { fields, only: true, labels: fields.some(({ type }) => type === 'protocol') },
    write(packet) {
      let line = '';
      for (let column = 0; column < fields.length; column++) {
        line += (column > 0 ? separator : '') + quoted(cellText(packet, fields[column], layout), quote);
      }
      out.text(`${line}\n`);
    },
  };
}
