import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { CaptureError } from '../shared/errors.ts';
import type { ByteSource } from '../shared/input/byte-source.ts';
import { blocking, errorCode, reasonOf } from './system-error.ts';

/** A source over an open file or pipe. `beforeWait` runs before each read that may have to wait for a writer. */
export function descriptorSource(descriptor: number, name: string, beforeWait?: () => void): ByteSource {
  const stats = fstatSync(descriptor);
  const seekable = stats.isFile();
  return {
    size: seekable ? stats.size : undefined,
    seekable,
    read(into, position) {
      if (!seekable) beforeWait?.();
      let count: number;
      try {
        count = blocking(() => readSync(descriptor, into, 0, into.length, seekable ? position : null));
      } catch (error) {
        // Windows reports the end of a pipe as an error.
        if (errorCode(error) === 'EOF') return 0;
        throw new CaptureError(`Cannot read ${name}: ${reasonOf(error)}.`);
      }
      if (count === 0 && seekable && position < stats.size && fstatSync(descriptor).size < stats.size) {
        throw new CaptureError(`The file ${name} has shrunk since it was opened: offset ${position} is gone.`);
      }
      return count;
    },
    close: () => closeSync(descriptor),
  };
}

export function fileSource(path: string, beforeWait?: () => void): ByteSource {
  try {
    return descriptorSource(openSync(path, 'r'), path, beforeWait);
  } catch (error) {
    throw new CaptureError(`Cannot open ${path}: ${reasonOf(error)}.`);
  }
}
