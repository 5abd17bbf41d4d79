import type { Endpoint } from 'comlink';
import type { Handle, Opening } from '../../shared/app/api.ts';
import type { CommandId } from '../../shared/app/commands.ts';
import type { Startup } from '../../shared/app/desktop.ts';

export interface PlatformEvents {
  command(id: CommandId): void;
  open(opening: Opening): void;
  /** Another tab has stored these. */
  preferences(text: string): void;
}

export type RecentFile = Opening & { folder: string };

/** What differs between the desktop app and a browser tab. */
export interface Platform {
  readonly hasNativeMenu: boolean;
  start(events: PlatformEvents): Promise<Startup>;
  /** Connects to a fresh engine, ending the one before. */
  connect(onFailure: (reason: string) => void): Endpoint;
  /** The plug-ins that the user can remove. A change takes effect in the next engine. */
  plugins(): Promise<string[]>;
  choosePlugin(): Promise<boolean>;
  forgetPlugin(file: string): Promise<void>;
  chooseFile(): Promise<Opening | undefined>;
  adoptFile(file: File): Promise<Opening | undefined>;
  recentFiles(): Promise<RecentFile[]>;
  noteOpened(opening: Opening): Promise<void>;
  chooseTarget(suggestedName: string): Promise<{ name: string; handle: Handle } | undefined>;
  /** Hands the user a file that the engine could not write itself. */
  deliver(name: string, file: unknown): void;
  /** Takes the entries that have changed, as JSON. */
  savePreferences(change: string): Promise<void>;
  copyText(text: string): Promise<void>;
}
