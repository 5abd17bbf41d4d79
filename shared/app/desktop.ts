import type { DecodeOptions } from './api.ts';
import type { CommandId } from './commands.ts';

/** A file that the user chose. The window gets a token for it, and can reach no other. */
export interface ChosenFile {
  name: string;
  handle: string;
}

export interface Startup {
  preferences?: string;
  file?: ChosenFile;
  filter?: string;
  options?: DecodeOptions;
}

export type DesktopEvent =
  | { kind: 'command'; id: CommandId }
  | { kind: 'open'; file: ChosenFile }
  | { kind: 'engine'; message: unknown }
  | { kind: 'engineFailed'; reason: string };

/** All that the sandboxed window can ask of Electron. */
export interface Desktop<DroppedFile = unknown> {
  startup(): Promise<Startup>;
  chooseFile(): Promise<ChosenFile | undefined>;
  adoptFile(file: DroppedFile): Promise<ChosenFile | undefined>;
  recentFiles(): Promise<(ChosenFile & { folder: string })[]>;
  /** Puts a file that opened well among the recent ones. */
  noteOpened(handle: string): Promise<void>;
  chooseTarget(suggestedName: string): Promise<ChosenFile | undefined>;
  /** Takes the entries that have changed, as JSON. */
  savePreferences(change: string): Promise<void>;
  copyText(text: string): Promise<void>;
  /** The paths of the plug-ins that the next engine loads. Only the user, in a dialog, can add one. */
  plugins(): Promise<string[]>;
  choosePlugin(): Promise<boolean>;
  forgetPlugin(path: string): Promise<void>;
  restartEngine(): void;
  postToEngine(message: unknown): void;
  listen(listener: (event: DesktopEvent) => void): void;
}

/** Where `deframe --browser` serves the plug-ins that it was given. */
export const SERVED_PLUGINS = '/plugins.js';

export const CONTENT_SECURITY_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
