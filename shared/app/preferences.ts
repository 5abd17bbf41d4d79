import type { TimeMode } from './api.ts';

const PREFERENCES_VERSION = 1;

export interface ColumnChoice {
  field: string;
  title: string;
  width: number;
}

/** What the window keeps between runs. */
export interface Preferences {
  version: number;
  theme: 'system' | 'light' | 'dark';
  timeMode: TimeMode;
  bytesMode: 'hex' | 'bits' | 'diagram';
  columns: ColumnChoice[];
  /** Percentages by pane, for each split. */
  layouts: Record<string, Record<string, number>>;
  /** Newest first. */
  filterHistory: string[];
}

const COLUMN_WIDTHS = { 'No.': 76, Time: 112, Source: 144, Destination: 144, Protocol: 92, Length: 68, Info: 420 };

export const DEFAULT_PREFERENCES: Preferences = {
  version: PREFERENCES_VERSION,
  theme: 'system',
  timeMode: 'relative',
  bytesMode: 'hex',
  columns: Object.entries(COLUMN_WIDTHS).map(([title, width]) => ({ field: `_ws.col.${title}`, title, width })),
  layouts: {},
  filterHistory: [],
};

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isColumn(value: unknown): boolean {
  return (
    isRecord(value) &&
    typeof value.field === 'string' &&
    typeof value.title === 'string' &&
    typeof value.width === 'number' &&
    value.width > 0
  );
}

function isLayout(value: unknown): boolean {
  return isRecord(value) && Object.values(value).every((share) => typeof share === 'number' && share >= 0);
}

const VALID: Readonly<Record<keyof Preferences, (value: unknown) => boolean>> = {
  version: Number.isInteger,
  theme: (value) => ['system', 'light', 'dark'].includes(value as string),
  timeMode: (value) => ['relative', 'delta', 'utc', 'local', 'epoch'].includes(value as string),
  bytesMode: (value) => ['hex', 'bits', 'diagram'].includes(value as string),
  columns: (value) => Array.isArray(value) && value.length > 0 && value.every(isColumn),
  layouts: (value) => isRecord(value) && Object.values(value).every(isLayout),
  filterHistory: (value) => Array.isArray(value) && value.every((filter) => typeof filter === 'string'),
};

/**
 * Reads stored preferences. Each damaged entry falls back to its default by itself, and entries that a later
 * version added are kept as they are.
 */
export function parsePreferences(text: string | undefined): { preferences: Preferences; damaged: boolean } {
  let stored: unknown;
  try {
    stored = JSON.parse(text ?? '{}');
  } catch {
    stored = undefined;
  }
  if (!isRecord(stored)) return { preferences: DEFAULT_PREFERENCES, damaged: true };
  const entries = Object.entries(stored);
  const sound = entries.filter(([key, value]) => !Object.hasOwn(VALID, key) || VALID[key as keyof Preferences](value));
  return {
    preferences: { ...DEFAULT_PREFERENCES, ...Object.fromEntries(sound) },
    damaged: sound.length < entries.length,
  };
}

/** What is stored, with a change to some of its entries. Both are JSON. */
export function withChange(stored: string | undefined, change: string): Preferences {
  return parsePreferences(JSON.stringify({ ...parsePreferences(stored).preferences, ...JSON.parse(change) }))
    .preferences;
}
