import type { Packet } from './packet.ts';
import type { Severity } from './rule.ts';
import type { Wants } from './selection.ts';

/** Octets that the user can save from a row: one occurrence, counted from 0, of a field in a frame. */
export interface Saveable {
  readonly label: string;
  readonly fileName: string;
  readonly frame: number;
  readonly field: string;
  readonly occurrence: number;
}

export interface ReportRow {
  readonly cells: readonly (string | number)[];
  /** What a click filters the list by, and the frame that it selects. */
  readonly filter?: string;
  readonly frame?: number;
  /** Indentation, in a table that is a tree. */
  readonly depth?: number;
  readonly severity?: Severity;
  readonly saves?: readonly Saveable[];
}

export interface ReportTable {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly ReportRow[];
}

/** A report being gathered. It sees each frame in order, in the first pass or a later one. */
export interface Tally {
  readonly wants: Wants;
  add(packet: Packet): void;
  /** Takes each frame that a filter holds back, for a report whose facts rest on those too. A filter chooses rows. */
  skip?(packet: Packet): void;
  result(): ReportTable[];
}

/** A statistic: a panel in the window, and `-z NAME` on the command line. */
export interface Report {
  readonly name: string;
  readonly title: string;
  start(): Tally;
}
