import { withChange } from '../../shared/app/preferences.ts';
import { type PickedPlugin, pickFile, pickPlugin, type WorkerStart } from './picked-plugins.ts';
import type { Platform } from './platform.ts';

const PREFERENCES_KEY = 'deframe.preferences';
const DOWNLOAD_LIFETIME = 60_000;

const stored = (): string | undefined => localStorage.getItem(PREFERENCES_KEY) ?? undefined;

export function browserPlatform(): Platform {
  let worker: Worker | undefined;
  const plugins = new Map<string, PickedPlugin>();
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
      const { port1, port2: port } = new MessageChannel();
      worker.postMessage({ port, plugins: [...plugins.values()] } satisfies WorkerStart, [port]);
      return port1;
    },
    plugins: async () => [...plugins.keys()],
    async choosePlugin() {
      const picked = await pickPlugin();
      if (picked) plugins.set(picked.name, picked);
      return picked !== undefined;
    },
    forgetPlugin: async (name) => void plugins.delete(name),
    chooseFile: () => pickFile().then((file) => file && { name: file.name, handle: file }),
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
