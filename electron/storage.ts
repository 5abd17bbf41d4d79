import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { app } from 'electron';
import { fileDestination } from '../node/file-output.ts';
import { type Preferences, parsePreferences, withChange } from '../shared/app/preferences.ts';

const SETTINGS_FILE = 'settings.json';
const RECENT_FILE = 'recent.json';
const PLUGINS_FILE = 'plugins.json';
/** Of both lists of paths. */
const LIST_VERSION = 1;
const MOST_RECENT = 10;

function pathOf(file: string): string {
  return join(app.getPath('userData'), file);
}

function read(file: string): string | undefined {
  try {
    return readFileSync(pathOf(file), 'utf8');
  } catch {
    return undefined;
  }
}

function write(file: string, text: string): void {
  mkdirSync(app.getPath('userData'), { recursive: true });
  const destination = fileDestination(pathOf(file));
  try {
    destination.write(Buffer.from(text));
    destination.commit();
  } finally {
    destination.discard();
  }
}

/** A damaged file is copied aside before the next save replaces it. */
export function loadPreferences(): string | undefined {
  const text = read(SETTINGS_FILE);
  if (parsePreferences(text).damaged) copyFileSync(pathOf(SETTINGS_FILE), pathOf('settings.damaged.json'));
  return text;
}

export function savePreferences(change: string): Preferences {
  const preferences = withChange(read(SETTINGS_FILE), change);
  write(SETTINGS_FILE, `${JSON.stringify(preferences, undefined, 2)}\n`);
  return preferences;
}

/** Paths are kept apart from the preferences, since the window must not be able to put one here. */
function readPaths(file: string): string[] {
  try {
    return JSON.parse(read(file) ?? '').paths.filter((path: unknown) => typeof path === 'string');
  } catch {
    return [];
  }
}

function writePaths(file: string, paths: readonly string[]): void {
  write(file, JSON.stringify({ version: LIST_VERSION, paths }));
}

export function recentPaths(): string[] {
  return readPaths(RECENT_FILE);
}

export function noteRecent(path: string): void {
  writePaths(RECENT_FILE, [path, ...recentPaths().filter((other) => other !== path)].slice(0, MOST_RECENT));
}

export function rememberedPlugins(): string[] {
  return readPaths(PLUGINS_FILE).filter(isAbsolute);
}

export function rememberPlugins(paths: readonly string[]): void {
  writePaths(PLUGINS_FILE, [...new Set(paths)]);
}
