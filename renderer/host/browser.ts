import { withChange } from '../../shared/app/preferences.ts';
import type { Platform } from './platform.ts';

const PREFERENCES_KEY = 'deframe.preferences';
const DOWNLOAD_LIFETIME = 60_000;

const stored = (): string | undefined => localStorage.getItem(PREFERENCES_KEY) ?? undefined;

export function browserPlatform(): Platform {
  let worker: Worker | undefined;
  return {
    hasNativeMenu: false,
    async start(events) {
      addEventListener(
        'storage',
        ({ key, newValue }) => key === PREFERENCES_KEY && newValue && events.preferences(newValue),
      );
      return { preferences: stored() };
    },
    connect(onFailure) {
      worker?.terminate();
      worker = new Worker(new URL('../worker.ts', import.meta.url), { type: 'module' });
      worker.onerror = (event) => onFailure(event.message || 'it could not be started');
      return worker;
    },
    chooseFile: () =>
      new Promise((resolve) => {
        const input = Object.assign(document.createElement('input'), { type: 'file' });
        input.onchange = () => resolve(input.files?.[0] && { name: input.files[0].name, handle: input.files[0] });
        input.oncancel = () => resolve(undefined);
        input.click();
      }),
    adoptFile: async (file) => ({ name: file.name, handle: file }),
    recentFiles: async () => [],
    async noteOpened() {},
    chooseTarget: async (name) => ({ name, handle: undefined }),
    deliver(name, file) {
      const href = URL.createObjectURL(file as Blob);
      Object.assign(document.createElement('a'), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFETIME);
    },
    savePreferences: async (change) =>
      localStorage.setItem(PREFERENCES_KEY, JSON.stringify(withChange(stored(), change))),
    copyText: (text) => navigator.clipboard.writeText(text),
  };
}
