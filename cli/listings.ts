import type { Registry } from '../shared/decoding/registry.ts';
import type { Field, FieldType } from '../shared/dissection/field.ts';
import type { Setting } from '../shared/dissection/setting.ts';
import { UserError } from '../shared/errors.ts';

const TYPE_NAMES: Partial<Record<FieldType, string>> = {
  none: 'FT_NONE',
  bool: 'FT_BOOLEAN',
  uint64: 'FT_UINT64',
  float: 'FT_DOUBLE',
  frame: 'FT_FRAMENUM',
  string: 'FT_STRING',
  bytes: 'FT_BYTES',
  ether: 'FT_ETHER',
  eui64: 'FT_EUI64',
  ipv4: 'FT_IPv4',
  ipv6: 'FT_IPv6',
  time: 'FT_ABSOLUTE_TIME',
  duration: 'FT_RELATIVE_TIME',
};

function fieldLine(field: Field, registry: Registry): string {
  const { type, label, name, size, mask } = field;
  if (type === 'protocol') return `P\t${label}\t${name}`;
  const typeName = TYPE_NAMES[type] ?? `FT_${type.toUpperCase()}${8 * size}`;
  const isInteger = type === 'uint' || type === 'int' || type === 'uint64';
  const base = isInteger ? `BASE_${field.base.toUpperCase()}` : type === 'bool' ? (mask ? 8 * size : 0) : '';
  return [
    'F',
    label,
    name,
    typeName,
    registry.protocolOf(field)?.name ?? name,
    base,
    `0x${mask.toString(16)}`,
    field.spec ?? '',
  ].join('\t');
}

function settingLines({ name, description, kind, choices, fallback }: Setting): string[] {
  const allowed = {
    switch: 'TRUE or FALSE',
    integer: 'A whole number',
    text: 'Text',
    choice: `One of: ${choices?.join(', ')}`,
  }[kind];
  return [
    `# ${description}`,
    `# ${allowed}`,
    `#${name}: ${kind === 'switch' ? String(fallback).toUpperCase() : fallback}`,
    '',
  ];
}

const LISTINGS: Readonly<Record<string, (registry: Registry) => string[]>> = {
  fields: (registry) => registry.fields.map((field) => fieldLine(field, registry)),
  protocols: ({ protocols }) => protocols.map(({ title, column, name }) => `${title}\t${column ?? name}\t${name}`),
  values: ({ fields }) =>
    fields.flatMap(({ name, names }) =>
      Object.entries(names ?? {}).map(([value, text]) => `V\t${name}\t${value}\t${text}`),
    ),
  formats: ({ formats }) => formats.map(({ name, title }) => `${name}\t${title}`),
  decodes: ({ protocols }) =>
    protocols.flatMap(({ name, on = [] }) =>
      on.map(({ table, key }) => `${table.name}\t${typeof key === 'number' ? key : 'by content'}\t${name}`),
    ),
  defaultprefs: (registry) => registry.settings.flatMap(settingLines),
  currentprefs: (registry) => registry.settings.flatMap(settingLines),
};

/** The text of `-G NAME`. */
export function listing(name: string, registry: Registry): string {
  if (!Object.hasOwn(LISTINGS, name))
    throw new UserError(`-G lists ${Object.keys(LISTINGS).join(', ')}; not "${name}".`);
  return LISTINGS[name](registry)
    .map((line) => `${line}\n`)
    .join('');
}
