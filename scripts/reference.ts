import type { Registry } from '../shared/decoding/registry.ts';
import type { Field } from '../shared/dissection/field.ts';

function table(columns: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return rows.length === 0 ? [] : [line(columns), `|${'---|'.repeat(columns.length)}`, ...rows.map(line), ''];
}

function typeOf({ type, size }: Field): string {
  return type === 'uint' || type === 'int' ? `${type}${8 * size}` : type;
}

/** The text of docs/fields.md. */
export function fieldReference(registry: Registry): string {
  const byName = (a: { name: string }, b: { name: string }): number => (a.name < b.name ? -1 : 1);
  const fields = registry.fields.filter(({ type }) => type !== 'protocol').sort(byName);
  const section = (heading: string, own: readonly Field[], spec = ''): string[] => {
    const plain = own
      .filter((field) => !registry.ruleOf(field))
      .map((field) => [`\`${field.name}\``, typeOf(field), field.label]);
    const findings = own.flatMap((field) => {
      const rule = registry.ruleOf(field);
      return rule ? [[`\`${field.name}\``, rule.severity, field.label, field.spec ?? spec]] : [];
    });
    return [
      `## ${heading}`,
      '',
      ...table(['Field', 'Type', 'Label'], plain),
      ...table(['Finding', 'Severity', 'Means', 'Section'], findings),
    ];
  };
  const settings = registry.settings
    .toSorted(byName)
    .map(({ name, choices, fallback, description }) => [
      `\`${name}\``,
      (choices ?? [fallback]).map((value) => (value === '' ? '' : `\`${value}\``)).join(', '),
      description,
    ]);
  return [
    '# Fields, findings and settings',
    '',
    'Written by `npm run reference` from the declarations in the code. Every name here can be used in a filter and with `-e`.',
    '',
    '## Settings',
    '',
    ...table(['Setting', 'Default, then other choices', 'Does'], settings),
    ...registry.protocols.toSorted(byName).flatMap((protocol) =>
      section(
        `${protocol.name}: ${protocol.title}`,
        fields.filter((field) => registry.protocolOf(field) === protocol),
        protocol.spec,
      ),
    ),
    ...section(
      'Shared by several protocols',
      fields.filter((field) => !registry.protocolOf(field)),
    ),
  ].join('\n');
}
