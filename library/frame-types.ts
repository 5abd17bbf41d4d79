import type { FindingGroup, Severity } from '../shared/dissection/rule.ts';

// A decoded frame is the same object that `-T json` writes; docs/export.schema.json describes each member.

export interface Range {
  buffer: number;
  offset: number;
  length: number;
  bitOffset?: number;
  bitLength?: number;
}

export interface DecodedField {
  name: string;
  label: string;
  value: number | boolean | string | null;
  display: string;
  range: Range;
  derived?: true;
  fields?: DecodedField[];
}

export interface DecodedFinding {
  name: string;
  severity: Severity;
  group: FindingGroup;
  layer: string;
  message: string;
  spec: string | null;
  range: Range;
}

export interface DecodedFrame {
  number: number;
  time: string | null;
  length: number;
  capturedLength: number;
  source: string;
  destination: string;
  protocol: string;
  info: string;
  layers: (DecodedField & { fields: DecodedField[] })[];
  findings: DecodedFinding[];
  fields: DecodedField[];
  buffers: { name: string; hex: string }[];
}
