import { itemLine, valueText } from '../dissection/display.ts';
import type { Field } from '../dissection/field.ts';
import type { Item } from '../dissection/item.ts';
import type { Packet } from '../dissection/packet.ts';
import { hexOctets } from '../text/format.ts';
import { isoTime, toNanos } from '../text/time.ts';
import { jsonString } from './json-text.ts';
import type { Output } from './output.ts';
import type { FrameWriter } from './writer.ts';

function valueJson(item: Item): string {
  const { field, value } = item;
  if (field.type === 'protocol') return jsonString(itemLine(item));
  return jsonString(field.type === 'bytes' ? hexOctets(value as Uint8Array, ':') : valueText(field, value));
}

function objectJson(members: ReadonlyMap<string, string[]>, alwaysArrays: boolean): string {
  const texts = [...members].map(
    ([key, values]) => `"${key}":${values.length > 1 || alwaysArrays ? `[${values.join(',')}]` : values[0]}`,
  );
  return `{${texts.join(',')}}`;
}

/** As in tshark, a field with a value keeps its children under `name_tree`, and a heading holds them itself. */
function treeJson(items: readonly Item[]): string {
  const members = new Map<string, string[]>();
  const add = (key: string, json: string): void => {
    if (!members.get(key)?.push(json)) members.set(key, [json]);
  };
  for (const item of items) {
    const { field, children } = item;
    if (children && (field.type === 'protocol' || field.type === 'none')) {
      add(field.name, treeJson(children));
      continue;
    }
    add(field.name, valueJson(item));
    if (field.also) add(field.also.name, valueJson(item));
    if (children) add(`${field.name}_tree`, treeJson(children));
  }
  return objectJson(members, false);
}

function chosenJson({ items }: Packet, fields: readonly Field[]): string {
  const valuesOf = (field: Field): string[] =>
    items.filter((item) => item.field === field || item.field.also === field).map(valueJson);
  const members = fields.map((field): [string, string[]] => [field.name, valuesOf(field)]);
  return objectJson(new Map(members.filter(([, values]) => values.length > 0)), true);
}

/** The layout of `tshark -T json --no-duplicate-keys`; with `fields`, only those, as `-e` gives there. */
export function tsharkJsonWriter(out: Output, fields: readonly Field[]): FrameWriter {
  let separator = '\n';
  out.text('[');
  return {
    wants: fields.length > 0 ? { fields, labels: true } : { tree: true },
    write(packet) {
      const day = isoTime(toNanos(packet.frame.seconds, 0)).slice(0, 10);
      const layers = fields.length > 0 ? chosenJson(packet, fields) : treeJson(packet.layers);
      out.text(`${separator}{"_index":"packets-${day}","_type":"doc","_score":null,"_source":{"layers":${layers}}}`);
      separator = ',\n';
    },
    end: () => out.text('\n]\n'),
  };
}
