import { expose } from 'comlink';
import { withPlugins } from '../dissectors/plugins.ts';
import { SERVED_PLUGINS } from '../shared/app/desktop.ts';
import { createEngine } from '../shared/engine/engine.ts';
import type { Host } from '../shared/engine/host.ts';
import { CaptureError } from '../shared/errors.ts';
import type { ByteSource } from '../shared/input/byte-source.ts';
import { memoryScratch } from '../shared/input/memory-scratch.ts';
import type { PluginSource } from '../shared/plugins/load.ts';
import type { PickedPlugin, WorkerStart } from './host/picked-plugins.ts';

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

function fileSource(file: File): ByteSource {
  const reader = new FileReaderSync();
  return {
    size: file.size,
    seekable: true,
    read(into, position) {
      try {
        const bytes = new Uint8Array(reader.readAsArrayBuffer(file.slice(position, position + into.length)));
        into.set(bytes);
        return bytes.length;
      } catch {
        throw new CaptureError(
          `Cannot read ${file.name}: it has changed or gone since it was chosen, or it is a folder. Open it again.`,
        );
      }
    },
  };
}

/** A browser moves large Blobs to disk, so an export need not fit in memory. */
function download(): ReturnType<Host['destination']> {
  let parts: Blob[] = [];
  return {
    write: (bytes) => void parts.push(new Blob([bytes.slice()])),
    commit() {},
    file: () => new Blob(parts),
    discard() {
      parts = [];
    },
  };
}

// A timer would be held to 4 ms, or to a second in a hidden tab; a message comes round at once.
const channel = new MessageChannel();
const paused: (() => void)[] = [];
channel.port1.onmessage = () => paused.shift()?.();

function pause(milliseconds: number): Promise<void> {
  if (milliseconds > 0) return new Promise((resolve) => setTimeout(resolve, milliseconds));
  return new Promise((resolve) => {
    paused.push(resolve);
    channel.port2.postMessage(undefined);
  });
}

function pluginSource(file: string, read: () => Promise<string>): PluginSource {
  const load = async (): Promise<unknown> =>
    import(/* @vite-ignore */ URL.createObjectURL(new Blob([await read()], { type: 'text/javascript' })));
  return { file, load };
}

async function textOf(picked: PickedPlugin): Promise<string> {
  try {
    return await (picked instanceof File ? picked : await picked.getFile()).text();
  } catch {
    throw new Error('the browser cannot read it again, as it has changed or gone. Add it again');
  }
}

/** Those named after `deframe --browser`. Another server has no such list. */
async function servedPlugins(): Promise<PluginSource[]> {
  const list = await import(/* @vite-ignore */ SERVED_PLUGINS).catch(() => ({ default: [] }));
  return (list.default as { file: string; text?: string; problem?: string }[]).map(({ file, text, problem }) =>
    pluginSource(file, async () => text ?? Promise.reject(new Error(problem))),
  );
}

const host: Host = { source: (file) => fileSource(file as File), scratch: memoryScratch, destination: download, pause };

// Calls wait in the port until the engine listens.
self.onmessage = async ({ data }: MessageEvent<WorkerStart>) => {
  const picked = data.plugins.map((plugin) => pluginSource(plugin.name, () => textOf(plugin)));
  const { registry, plugins } = await withPlugins([...(await servedPlugins()), ...picked]);
  expose(createEngine(registry, host, plugins), data.port);
};
