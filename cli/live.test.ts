import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeFile } from '../testing/decode.ts';

test.each([
  ['sdl-set-reset.bin', []],
  ['sdl-set-reset.bin', ['--as', 'sdl']],
  ['pos-scrambled.bin', []],
  ['atm-cells.bin', []],
])(
  'with -l, the frames of %s print while the pipe is still open %j',
  async (file, words) => {
    // The cells slip near the sample's end, and the framer must then wait for more of them.
    const bytes = readFileSync(`samples/${file}`).subarray(0, file.startsWith('atm') ? 3000 : undefined);
    const numbers = decodeFile(new Uint8Array(bytes)).frames.map((_, i) => `${i + 1}\n`);
    const command = spawn(process.execPath, [
      'dist/cli/deframe.cjs',
      '-r',
      '-',
      '-l',
      ...words,
      '-T',
      'fields',
      '-e',
      'frame.number',
    ]);
    let printed = '';
    command.stdout.on('data', (chunk) => {
      printed += chunk;
    });
    try {
      command.stdin.write(bytes);
      // Only the end of the input can complete a frame that the recording cuts off.
      await expect.poll(() => printed, { timeout: 20_000 }).toContain(numbers.slice(0, -1).join(''));
    } finally {
      command.stdin.end();
    }
    await once(command, 'close');
    expect(printed).toBe(numbers.join(''));
  },
  30_000,
);
