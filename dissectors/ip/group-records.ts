import type { Cursor, Field, Names } from '../../shared/dissection/index.ts';

// IGMPv3 and MLDv2 report alike: type:8 auxiliary_words:8 source_count:16, group, sources, auxiliary data

export const RECORD_TYPES: Names = {
  1: 'Mode Is Include',
  2: 'Mode Is Exclude',
  3: 'Change To Include Mode',
  4: 'Change To Exclude Mode',
  5: 'Allow New Sources',
  6: 'Block Old Sources',
};

export interface RecordFields {
  record: Field<null>;
  type: Field<number>;
  auxiliaryWords: Field<number>;
  sourceCount: Field<number>;
  group: Field;
  source: Field;
  auxiliary: Field;
}

export function readSources(c: Cursor, count: number, source: Field): void {
  for (let i = 0; i < count && !c.short; i++) c.show(source);
}

export function readGroupRecords(c: Cursor, count: number, table: RecordFields): void {
  for (let i = 0; i < count && !c.short; i++) {
    c.group(table.record, () => {
      const type = c.read(table.type);
      const auxiliaryWords = c.read(table.auxiliaryWords);
      const sourceCount = c.read(table.sourceCount);
      c.tree?.describe(RECORD_TYPES[type] ?? `type ${type}`);
      c.show(table.group);
      readSources(c, sourceCount, table.source);
      if (auxiliaryWords > 0) c.show(table.auxiliary, 4 * auxiliaryWords);
    });
  }
}
