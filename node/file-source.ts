import { closeSync, constants, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { CaptureError } from '../shared/errors.ts';
import { type ByteSource, NOTHING_YET } from '../shared/input/byte-source.ts';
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
  return descriptorSource(open(path, constants.O_RDONLY), path, beforeWait);
}

/** Like `fileSource`, but a named pipe answers NOTHING_YET where it would block, also until a writer has sent anything. */
export function liveFileSource(path: string): ByteSource {
  if (!isNamedPipe(path)) return fileSource(path);
  const descriptor = open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  let started = false;
  return {
    seekable: false,
    read(into) {
      try {
        const count = readSync(descriptor, into, 0, into.length, null);
        started ||= count > 0;
        return started ? count : NOTHING_YET;
      } catch (error) {
        if (errorCode(error) === 'EAGAIN') return NOTHING_YET;
        throw new CaptureError(`Cannot read ${path}: ${reasonOf(error)}.`);
      }
    },
    close: () => closeSync(descriptor),
  };
}

function isNamedPipe(path: string): boolean {
  try {
    return statSync(path).isFIFO();
  } catch {
    return false;
  }
}

function open(path: string, flags: number): number {
  try {
    return openSync(path, flags);
  } catch (error) {
    throw new CaptureError(`Cannot open ${path}: ${reasonOf(error)}.`);
  }
}
