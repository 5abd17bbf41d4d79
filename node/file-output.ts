import * as crypto from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { CaptureError, UserError } from '../shared/errors.ts';
import type { Destination } from '../shared/export/output.ts';
import type { Scratch } from '../shared/input/byte-source.ts';
import { blocking, reasonOf } from './system-error.ts';

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += blocking(() => writeSync(descriptor, bytes, done));
}

/** Refuses an output path that is the input under any name. */
export function refuseOverwrite(path: string, input: { dev: number; ino: number } | undefined): void {
  const target = path === '-' ? fstatSync(1) : statSync(path, { throwIfNoEntry: false });
  if (target?.isFile() && target.dev === input?.dev && target.ino === input.ino) {
    throw new UserError(`${path === '-' ? 'Standard output' : path} is the file being read. Choose another name.`);
  }
}

const MOST_LINKS = 40;
const STANDARD_STREAMS = ['/dev/stdin', '/dev/stdout', '/dev/stderr'];

/** Where a path leads through its links, even if no file is there yet; or the open descriptor that it names. */
function targetOf(path: string): string | number {
  let target = path;
  for (let links = 0; links < MOST_LINKS; links++) {
    const numbered = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(resolve(target))?.[1];
    const descriptor = Number(numbered ?? STANDARD_STREAMS.indexOf(resolve(target)));
    if (descriptor >= 0) return descriptor;
    if (!lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    target = resolve(realpathSync(dirname(target)), readlinkSync(target));
  }
  return target;
}

function inherit(descriptor: number, { mode, uid, gid }: Stats): void {
  for (const change of [() => fchownSync(descriptor, uid, gid), () => fchmodSync(descriptor, mode & 0o7777)]) {
    try {
      change();
    } catch {
      // Only root may give a file away, and some file systems have neither owners nor modes.
    }
  }
}

/** Writes under a temporary name beside `path`, and renames when complete, so a failure harms no existing file. */
export function fileDestination(path: string): Destination & { readonly temporary: string | undefined } {
  const attempt = <T>(operation: () => T): T => {
    try {
      return operation();
    } catch (error) {
      throw new UserError(`Cannot write ${path}: ${reasonOf(error)}.`);
    }
  };
  const target = attempt(() => targetOf(path));
  if (typeof target === 'number') {
    // Opening it again would start at the top of a file that the shell opened for appending.
    const write = (bytes: Uint8Array): void => attempt(() => writeAll(target, bytes));
    return { temporary: undefined, replaces: false, write, commit() {}, discard() {} };
  }
  const existing = attempt(() => statSync(target, { throwIfNoEntry: false }));
  // A device or a pipe is written in place; renaming over it would replace it.
  const temporary =
    existing && !existing.isFile()
      ? undefined
      : join(dirname(target), `.${basename(target).slice(0, 100)}.${crypto.randomUUID()}.part`);
  // Renaming would pass over a file's write protection.
  if (existing) attempt(() => accessSync(target, constants.W_OK));
  const descriptor = attempt(() => openSync(temporary ?? target, temporary ? 'wx' : 'w', existing?.mode));
  if (existing && temporary) inherit(descriptor, existing);
  let open = true;
  const close = (): void => {
    const wasOpen = open;
    open = false;
    if (wasOpen) closeSync(descriptor);
  };
  return {
    temporary,
    replaces: temporary !== undefined && Boolean(existing?.size),
    write: (bytes) => attempt(() => writeAll(descriptor, bytes)),
    commit: () =>
      attempt(() => {
        close();
        if (temporary) renameSync(temporary, target);
      }),
    discard() {
      close();
      if (temporary) rmSync(temporary, { force: true });
    },
  };
}

/** Scratch space in a temporary file. It is unlinked at once, so that it goes even if the process is killed. */
export function fileScratch(): Scratch {
  const attempt = <T>(operation: () => T): T => {
    try {
      return operation();
    } catch (error) {
      throw new CaptureError(`Cannot keep the unpacked input in ${tmpdir()}: ${reasonOf(error)}.`);
    }
  };
  const path = join(tmpdir(), `deframe-${crypto.randomUUID()}`);
  const descriptor = attempt(() => openSync(path, 'wx+', 0o600));
  rmSync(path);
  return {
    append: (bytes) => attempt(() => writeAll(descriptor, bytes)),
    read: (into, position) => attempt(() => readSync(descriptor, into, 0, into.length, position)),
    close: () => closeSync(descriptor),
  };
}
