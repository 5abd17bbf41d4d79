import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import manifest from '../package.json';

// For tests of the built command, so `npm run build` comes first.

export const COMMAND: string = manifest.bin.deframe;
export const SAMPLE = 'samples/ip-stack.pcap';

/** An empty folder that lasts for the test file. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'deframe-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function deframe(
  words: readonly string[],
  input?: string | Uint8Array,
): { stdout: string; stderr: string; status: number | null } {
  const { stdout, stderr, status } = spawnSync(process.execPath, [COMMAND, ...words], {
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  return { stdout, stderr, status };
}

export const read = (...words: string[]): string => deframe(['-r', SAMPLE, ...words]).stdout;
