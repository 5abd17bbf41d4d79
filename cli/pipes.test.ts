import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { pcap, pcapHeader, pcapRecord } from '../samples/wire/containers.ts';
import { udpDatagram } from '../samples/wire/internet.ts';
import { ascii, octets, seeded } from '../samples/wire/octets.ts';
import { COMMAND, scratchFolder } from '../testing/command.ts';
import { decodeFile } from '../testing/decode.ts';

const scratch = scratchFolder();

describe('pipes', () => {
  test('frames are printed as they arrive', async () => {
    const child = spawn(process.execPath, [COMMAND, '-r', '-', '-T', 'fields', '-e', 'udp.payload']);
    child.stdin.write(pcapHeader(101));
    for (const payload of ['01', '02']) {
      child.stdin.write(pcapRecord({ bytes: udpDatagram(octets(payload)) }));
      expect(String(await once(child.stdout, 'data'))).toBe(`${payload}\n`);
    }
    child.stdin.end();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  test('a closed pipe ends the run quietly', async () => {
    const path = join(scratch, 'long.pcap');
    writeFileSync(path, pcap(101, Array(5000).fill(udpDatagram(ascii('x')))));
    const child = spawn(process.execPath, [COMMAND, '-r', path, '-V']);
    let stderr = '';
    child.stderr.on('data', (chunk) => {
      stderr += chunk;
    });
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect([await once(child, 'close'), stderr]).toEqual([[0, null], '']);
  });

  // Past 16 MiB, a reader this slow makes the command hand its writing to a second thread.
  describe('a long output to a slow reader', () => {
    const random = seeded(3);
    const stretch = Array.from({ length: 7 }, (_, i) => udpDatagram(random.octets(50_000 + i)));
    const file = pcap(101, Array(120).fill(stretch).flat());

    async function copy(most) {
      const path = join(scratch, 'large.pcap');
      writeFileSync(path, file);
      const child = spawn(process.execPath, [COMMAND, '-r', path, '-w', '-', '-F', 'pcap']);
      const ended = Promise.all([once(child, 'close'), text(child.stderr)]);
      const chunks = [];
      let length = 0;
      for await (const chunk of child.stdout) {
        length += chunk.length;
        if (chunks.push(chunk) % 50 === 0) await sleep(50);
        if (length > most) break;
      }
      expect(await ended).toEqual([[0, null], '']);
      return Buffer.concat(chunks);
    }

    test('arrives whole and in order', async () => expect((await copy(file.length)).compare(file)).toBe(0));

    test('ends quietly when the reader leaves', async () => {
      const start = await copy(0.8 * file.length);
      expect(start.compare(file.subarray(0, start.length))).toBe(0);
    });
  });
});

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
    const command = spawn(process.execPath, [COMMAND, '-r', '-', '-l', ...words, '-T', 'fields', '-e', 'frame.number']);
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
