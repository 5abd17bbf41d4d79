import * as childProcess from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, fstatSync, openSync, statSync } from 'node:fs';
import * as net from 'node:net';
import type { Readable } from 'node:stream';
import * as tty from 'node:tty';
import { reasonOf } from '../node/system-error.ts';
import { CaptureError } from '../shared/errors.ts';
import type { Arguments } from './arguments.ts';

// Decoding waits for a pipe without yielding to the event loop, so it cannot hear Ctrl+C. Where a run has something to
// finish, a second process decodes, and this one passes the pipe on to it and turns a signal into the end of the input.

const RELAYED = 'DEFRAME_RELAYED';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Whether this is the process that decodes, whose standard input stands for the input named. */
export function isRelayed(): boolean {
  return process.env[RELAYED] === String(process.ppid);
}

/** A terminal signals both processes. */
export function leaveSignalsToRelay(): void {
  for (const signal of SIGNALS) process.on(signal, () => {});
}

function isEndless(read: string): boolean {
  const stats = read === '-' ? fstatSync(0) : statSync(read, { throwIfNoEntry: false });
  return stats !== undefined && (stats.isFIFO() || stats.isSocket() || stats.isCharacterDevice());
}

export function needsRelay({ read, w, z, twoPass, T }: Arguments): boolean {
  const hasEnding = (w !== undefined && !/^\/(dev|proc\/self)\/fd\//.test(w)) || z || twoPass || T?.endsWith('json');
  try {
    return Boolean(hasEnding) && read !== undefined && isEndless(read);
  } catch {
    // Opening it will name the cause.
    return false;
  }
}

function streamOf(read: string): Readable {
  if (read === '-' || read === '/dev/stdin') return process.stdin;
  try {
    const fd = openSync(read, 'r');
    if (tty.isatty(fd)) return new tty.ReadStream(fd);
    return fstatSync(fd).isCharacterDevice() ? createReadStream(read, { fd }) : new net.Socket({ fd, writable: false });
  } catch (error) {
    throw new CaptureError(`Cannot open ${read}: ${reasonOf(error)}.`);
  }
}

/** Runs the same command on what comes from `read`, and returns its exit status. A second signal stops it at once. */
export async function relay(read: string): Promise<number> {
  const source = streamOf(read);
  const decoder = childProcess.spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['pipe', 'inherit', 'inherit'],
    env: { ...process.env, [RELAYED]: String(process.pid) },
  });
  let interruption: NodeJS.Signals | undefined;
  let failure: unknown;
  const endInput = (): void => {
    source.unpipe();
    for (let rest = source.read(); rest !== null; rest = source.read()) decoder.stdin.write(rest);
    decoder.stdin.end();
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    if (interruption) decoder.kill('SIGKILL');
    else endInput();
    interruption = signal;
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  decoder.stdin.on('error', () => {});
  source.on('error', (error) => {
    failure = error;
    endInput();
  });
  source.pipe(decoder.stdin);

  const [status, killedBy] = await once(decoder, 'exit');
  source.destroy();
  for (const signal of SIGNALS) process.off(signal, interrupt);
  // A shell must see the signal as the cause, or a loop around the command would go on.
  if (interruption ?? killedBy) process.kill(process.pid, interruption ?? killedBy);
  if (failure) throw new CaptureError(`Cannot read ${read === '-' ? 'standard input' : read}: ${reasonOf(failure)}.`);
  return status ?? 1;
}
