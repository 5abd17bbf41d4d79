import { expose } from 'comlink';
import { BUILT_IN } from '../dissectors/index.ts';
import { createEngine } from '../shared/engine/engine.ts';
import type { Host } from '../shared/engine/host.ts';
import { CaptureError } from '../shared/errors.ts';
import type { ByteSource } from '../shared/input/byte-source.ts';
import { memoryScratch } from '../shared/input/memory-scratch.ts';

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

expose(
  createEngine(BUILT_IN, {
    source: (file) => fileSource(file as File),
    scratch: memoryScratch,
    destination: download,
    pause,
  }),
);
