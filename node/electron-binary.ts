import * as childProcess from 'node:child_process';
import { existsSync } from 'node:fs';

const DOWNLOAD_TIMEOUT = 300_000;

/**
 * The path of Electron's program, or nothing if it is not installed and cannot be downloaded. The `electron` package
 * downloads on first use and prints a stack when that fails, so it is asked in a process of its own.
 */
export function electronBinary(projectFolder: string): string | undefined {
  const { stdout, status } = childProcess.spawnSync(process.execPath, ['--print', "require('electron')"], {
    cwd: projectFolder,
    encoding: 'utf8',
    timeout: DOWNLOAD_TIMEOUT,
  });
  const path = status === 0 ? stdout.trim().split('\n').at(-1) : undefined;
  return path && existsSync(path) ? path : undefined;
}
