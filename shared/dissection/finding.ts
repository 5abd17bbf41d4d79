import type { DataBuffer } from './buffer.ts';
import { Field } from './field.ts';
import { fields, text, u32 } from './field-table.ts';
import { type Protocol, protocol } from './protocol.ts';

export const SEVERITIES = ['none', 'comment', 'chat', 'note', 'warning', 'error'] as const;
export type Severity = Exclude<(typeof SEVERITIES)[number], 'none'>;

// The numbers are Wireshark's, so that filters which compare them carry over.
export const SEVERITY_VALUES: Readonly<Record<Severity, number>> = {
  comment: 0x100000,
  chat: 0x200000,
  note: 0x400000,
  warning: 0x600000,
  error: 0x800000,
};
export const GROUP_VALUES = {
  checksum: 0x1000000,
  sequence: 0x2000000,
  response: 0x3000000,
  undecoded: 0x5000000,
  reassemble: 0x6000000,
  malformed: 0x7000000,
  protocol: 0x9000000,
  security: 0xa000000,
  comment: 0xb000000,
} as const;
export type FindingGroup = keyof typeof GROUP_VALUES;

/** What a frame says about the line that carried it; the index keeps these as bits for the health strip. */
export const LINE_MARKS = { badCrc: 1, corrected: 2, unsynchronized: 4 } as const;
export type LineMark = keyof typeof LINE_MARKS;

export interface RuleOptions {
  /** `protocol` by default. A `malformed` error also sets `_ws.malformed`. */
  group?: FindingGroup;
  mark?: LineMark;
  /** As for `fields`. */
  roams?: boolean;
}

/** One kind of finding. Its name is also a field, so filters can select it. */
export interface Rule {
  readonly field: Field<null>;
  readonly severity: Severity;
  /** The severity's place in SEVERITIES. */
  readonly rank: number;
  readonly group: FindingGroup;
  readonly marks: number;
}

export interface Finding {
  readonly rule: Rule;
  readonly message: string;
  readonly protocol: Protocol;
  readonly buffer: DataBuffer;
  readonly offset: number;
  readonly length: number;
}

const rules = new Map<Field, Rule>();
export const RULES_BY_FIELD: ReadonlyMap<Field, Rule> = rules;

/** Declares a kind of finding: its filter name, how bad it is, a sentence, and the section that it rests on. */
export function rule(
  name: string,
  severity: Severity,
  sentence: string,
  spec?: string,
  options: RuleOptions = {},
): Rule {
  const field = new Field<null>(name, { type: 'none', label: sentence, size: 0, spec });
  field.roams = options.roams ?? false;
  const marks = options.mark ? LINE_MARKS[options.mark] : 0;
  const declared = { field, severity, rank: SEVERITIES.indexOf(severity), group: options.group ?? 'protocol', marks };
  rules.set(field, declared);
  return declared;
}

/** A rule whose breach leaves the rest of the layer unreadable. */
export function malformed(name: string, sentence: string, spec?: string): Rule {
  return rule(name, 'error', sentence, spec, { group: 'malformed' });
}

function capitalized(values: Readonly<Record<string, number>>): Record<number, string> {
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [value, name[0].toUpperCase() + name.slice(1)]),
  );
}

export const expertInfo: Protocol = protocol({ name: '_ws.expert', title: 'Expert Info', roams: true });
export const malformedPacket: Protocol = protocol({ name: '_ws.malformed', title: 'Malformed Packet', roams: true });

export const EXPERT = fields('_ws.expert', {
  message: text('Message'),
  severity: u32('Severity level', { names: capitalized(SEVERITY_VALUES) }),
  group: u32('Group', { names: capitalized(GROUP_VALUES) }),
  kind: text("The layer's and the finding's names", { hidden: true }),
});

export function kindOf({ protocol, rule }: Pick<Finding, 'protocol' | 'rule'>): string {
  return `${protocol.name} ${rule.field.name}`;
}

export const TOO_SHORT: Rule = malformed('_ws.malformed.expert', 'Malformed packet');
/** For findings that are no fault of the packet, and so do not fall back on its protocol's document. */
const NO_SECTION = '';
export const DISSECTOR_BUG: Rule = malformed(
  '_ws.malformed.dissector_bug',
  'A fault in Deframe stopped this layer',
  NO_SECTION,
);
export const LIMIT_REACHED: Rule = rule('_ws.expert.limit', 'warning', 'Decoding stopped at a limit', NO_SECTION, {
  group: 'undecoded',
});
export const CUT_BY_CAPTURE: Rule = rule('_ws.short', 'note', 'Cut by the capture', NO_SECTION, {
  group: 'undecoded',
  roams: true,
});
