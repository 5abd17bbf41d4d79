import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

type Peer = 'tshark' | 'tcpdump';

export function isInstalled(peer: Peer): boolean {
  return spawnSync(peer, ['--version']).status === 0;
}

/** Has another program read a capture. It gets a file, as tshark refuses the socket that Node gives a child for input. */
export function readWith(peer: Peer, file: Uint8Array, ...words: string[]): SpawnSyncReturns<string> {
  const folder = mkdtempSync(join(tmpdir(), 'deframe-test-'));
  try {
    writeFileSync(join(folder, 'capture'), file);
    return spawnSync(peer, ['-n', '-r', join(folder, 'capture'), ...words], { encoding: 'utf8' });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
