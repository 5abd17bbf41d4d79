import { ALL_FIELDS, type Field } from './field.ts';
import { expertInfo, malformedPacket, RULES_BY_FIELD } from './finding.ts';

export const SKIP = 0;
export const RECORD = 1;
const PARTS_ONLY = 2;

export interface Wants {
  fields?: Iterable<Field>;
  /** Every field, nested and described. */
  tree?: boolean;
  /** The texts of layers and groups; implied by `tree`. */
  labels?: boolean;
  /** Every octet of every buffer, even of a message body that no wanted field is in; implied by `tree`. */
  buffers?: boolean;
  /** The Info column. */
  info?: boolean;
  /** Every finding, even those that take work to establish; implied by `tree` and `info`. */
  findings?: boolean;
}

/** Fields that a busy dissector asks about at once. */
export interface FieldSet {
  readonly id: number;
}

const NO_FIELDS: readonly Field[] = [];
const fieldSets: (readonly Field[])[] = [];

export function fieldSet(fields: readonly Field[]): FieldSet {
  return { id: fieldSets.push(fields) - 1 };
}

function isExpertField({ name }: Field): boolean {
  return name.startsWith(expertInfo.name) || name.startsWith(malformedPacket.name);
}

/** What a caller wants of each frame. Dissectors run the same code whatever it is; the rest is just not recorded. */
export class Selection {
  /** SKIP, RECORD or PARTS_ONLY, by field id. */
  readonly wanted = new Uint8Array(ALL_FIELDS.length);
  readonly tree: boolean;
  readonly labels: boolean;
  readonly buffers: boolean;
  readonly info: boolean;
  readonly findings: boolean;
  /** Whether any `frame.` field is wanted, any `_ws.col.` field, and any of the `data` layer. */
  readonly frameFields: boolean;
  readonly columnFields: boolean;
  readonly dataFields: boolean;
  /** By field id: its parts that are not skipped. */
  readonly wantedParts: readonly (readonly Field[])[];
  private readonly shownSets: readonly boolean[];

  constructor(wants: Wants = {}) {
    const named = [...(wants.fields ?? [])];
    this.tree = wants.tree ?? false;
    this.labels = this.tree || (wants.labels ?? false);
    this.buffers = this.tree || (wants.buffers ?? false);
    this.columnFields = named.some(({ name }) => name.startsWith('_ws.col.'));
    this.info = (wants.info ?? false) || this.columnFields;
    this.findings =
      this.tree ||
      this.info ||
      (wants.findings ?? false) ||
      named.some((field) => isExpertField(field) || RULES_BY_FIELD.has(field));
    this.frameFields = this.tree || named.some(({ name }) => name.startsWith('frame.'));
    this.dataFields = this.tree || named.some(({ name }) => name === 'data' || name.startsWith('data.'));

    if (this.tree) this.wanted.set(ALL_FIELDS.map(({ hidden }) => (hidden ? SKIP : RECORD)));
    for (const field of named) this.wanted[field.id] = RECORD;
    for (const { id, also } of ALL_FIELDS) {
      if (also && this.wanted[also.id] === RECORD) this.wanted[id] = RECORD;
    }
    // Parts are declared before the field that holds them, so one pass in order reaches any depth.
    for (const { id, parts } of ALL_FIELDS) {
      if (this.wanted[id] === SKIP && parts.some((part) => this.wanted[part.id] !== SKIP)) this.wanted[id] = PARTS_ONLY;
    }
    const isWanted = (field: Field): boolean => this.wants(field);
    this.wantedParts = ALL_FIELDS.map(({ parts }) => (parts.some(isWanted) ? parts.filter(isWanted) : NO_FIELDS));
    this.shownSets = fieldSets.map((set) => this.labels || set.some(isWanted));
  }

  wants({ id }: Field): boolean {
    return this.wanted[id] !== SKIP;
  }

  /** Whether labels or any of the set's fields is wanted. */
  shows({ id }: FieldSet): boolean {
    return this.shownSets[id];
  }
}

const REMEMBERED_SELECTIONS = 64;
/** Making one takes a walk over every field, and each click, keystroke and page of rows asks for the same few. */
const remembered = new Map<string, Selection>();

export function selectionFor(wants: Wants = {}): Selection {
  const fields = [...(wants.fields ?? [])];
  // A library's user may declare more fields at any time.
  const key = JSON.stringify([ALL_FIELDS.length, fieldSets.length, { ...wants, fields: fields.map(({ id }) => id) }]);
  const selection = remembered.get(key) ?? new Selection({ ...wants, fields });
  if (remembered.size >= REMEMBERED_SELECTIONS) remembered.clear();
  remembered.set(key, selection);
  return selection;
}

/** What several callers want between them. */
export function mergeWants(all: readonly Wants[]): Wants {
  return {
    fields: all.flatMap(({ fields }) => [...(fields ?? [])]),
    tree: all.some(({ tree }) => tree),
    labels: all.some(({ labels }) => labels),
    buffers: all.some(({ buffers }) => buffers),
    info: all.some(({ info }) => info),
    findings: all.some(({ findings }) => findings),
  };
}
