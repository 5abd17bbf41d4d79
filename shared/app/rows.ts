import type { Status } from './api.ts';
import type { ColumnChoice } from './preferences.ts';

/** The list is fetched in pages of so many rows. */
export const PAGE_ROWS = 64;

/** Whether there is a time, or in a raw recording an offset, to put in the time column. */
export function hasTimeColumn(status: Status | undefined): boolean {
  return status !== undefined && (status.timed || status.hasLine);
}

export function isShownColumn(field: string, hasTime: boolean): boolean {
  return hasTime || field !== '_ws.col.Time';
}

/** Pages with the same key hold the same rows. */
export function pageKey(rowsRevision: number | undefined, timeMode: string, fields: readonly string[]): string {
  return `${rowsRevision} ${timeMode} ${fields}`;
}

/** A filter for the frames that pass both; either may be empty. */
export function bothFilters(first: string, second: string): string {
  const enclosed = (filter: string): string => (/\|\||\^\^|\bx?or\b/.test(filter) ? `(${filter})` : filter);
  return first && second ? `${enclosed(first)} && ${enclosed(second)}` : first || second;
}

/** A raw recording has no times, and shows each frame's offset in their place. */
export function showsOffsets(status: Status | undefined): boolean {
  return status !== undefined && !status.timed && status.hasLine;
}

/** The user's columns as the list has them: without the time where there is nothing to put in it. */
export function shownColumns(columns: readonly ColumnChoice[], hasTime: boolean, hasOffsets: boolean): ColumnChoice[] {
  return columns
    .filter(({ field }) => isShownColumn(field, hasTime))
    .map((column) => (hasOffsets && column.field === '_ws.col.Time' ? { ...column, title: 'Offset' } : column));
}
