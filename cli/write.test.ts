import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  linkSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { pcap, pcapHeader } from '../samples/wire/containers.ts';
import { udpDatagram } from '../samples/wire/internet.ts';
import { ascii } from '../samples/wire/octets.ts';

import { COMMAND, deframe, SAMPLE, scratchFolder } from '../testing/command.ts';

const scratch = scratchFolder();

describe('-w', () => {
  test('writes the filtered frames', () => {
    const path = join(scratch, 'arp.pcap');
    expect(deframe(['-r', SAMPLE, '-Y', 'arp', '-w', path, '-F', 'pcap'])).toEqual({
      stdout: '',
      stderr: '',
      status: 0,
    });
    expect(readFileSync(path)).toEqual(readFileSync(SAMPLE).subarray(0, 24 + 2 * 76));
  });

  test('refuses the input, under any name', () => {
    const [path, alias] = [join(scratch, 'input.pcap'), join(scratch, 'alias.pcap')];
    copyFileSync(SAMPLE, path);
    linkSync(path, alias);
    expect(deframe(['-r', path, '-Y', 'arp', '-w', alias]).stderr).toMatch(/is the file being read/);
    expect(readFileSync(path)).toEqual(readFileSync(SAMPLE));
  });

  test('a failure leaves an existing file as it was, and no partial one', () => {
    const folder = mkdtempSync(join(scratch, 'failing-'));
    writeFileSync(join(folder, 'out.pcap'), 'precious');
    expect(deframe(['-r', 'samples/two-interfaces.pcapng', '-w', join(folder, 'out.pcap'), '-F', 'pcap']).status).toBe(
      1,
    );
    expect([readdirSync(folder), readFileSync(join(folder, 'out.pcap'), 'utf8')]).toEqual([['out.pcap'], 'precious']);
  });

  const frameCount = (path) => deframe(['-r', path]).stdout.split('\n').length - 1;

  async function interrupted(input, ...words) {
    const folder = mkdtempSync(join(scratch, 'interrupted-'));
    const child = spawn(process.execPath, [COMMAND, '-r', '-', '-w', join(folder, 'out.pcapng'), ...words]);
    const printed = text(child.stdout);
    // The input is more than a pipe holds, so the command is running once it has been taken.
    await new Promise((taken) => child.stdin.write(input, taken));
    await sleep(300);
    child.kill('SIGINT');
    const [, signal] = await once(child, 'close');
    return {
      signal,
      printed: await printed,
      files: readdirSync(folder),
      frames: frameCount(join(folder, 'out.pcapng')),
    };
  }

  test.each([[[]], [['-2', '-Y', 'udp']]])(
    'Ctrl+C on a pipe keeps what came, and prints the statistics (%j)',
    async (words) => {
      const input = pcap(101, Array(40).fill(udpDatagram(new Uint8Array(50_000))));
      expect(await interrupted(input.subarray(0, -100), '-z', 'io,phs', ...words)).toEqual({
        signal: 'SIGINT',
        printed: expect.stringMatching(/udp +39 /),
        files: ['out.pcapng'],
        frames: 39,
      });
    },
  );

  test('a run on a file that is killed leaves no partial file', async () => {
    const folder = mkdtempSync(join(scratch, 'killed-'));
    const input = join(scratch, 'endless.pcap');
    writeFileSync(input, pcap(101, Array(5000).fill(udpDatagram(ascii('x')))));
    const child = spawn(process.execPath, [COMMAND, '-r', input, '-V', '-w', join(folder, 'out.pcapng')]);
    await once(child.stdout, 'readable');
    child.kill('SIGINT');
    await once(child, 'exit');
    await expect.poll(() => readdirSync(folder), { timeout: 30_000 }).toEqual([]);
  });

  test('a reader of standard output that leaves does not end the file', async () => {
    const [input, path] = [join(scratch, 'many.pcap'), join(scratch, 'many.pcapng')];
    writeFileSync(input, pcap(101, Array(5000).fill(udpDatagram(ascii('x')))));
    const child = spawn(process.execPath, [COMMAND, '-r', input, '-V', '-w', path]);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect([await once(child, 'close'), frameCount(path)]).toEqual([[0, null], 5000]);
  });

  test('an input with no frame replaces no file, but a filter with no match does', () => {
    const path = join(scratch, 'kept.pcapng');
    writeFileSync(path, 'precious');
    for (const input of [pcapHeader(1), readFileSync(SAMPLE).subarray(0, 50)])
      expect(deframe(['-r', '-', '-w', path], input)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/left as it was/),
      });
    expect(readFileSync(path, 'utf8')).toBe('precious');
    expect(deframe(['-r', SAMPLE, '-Y', 'sdl', '-w', path]).status).toBe(0);
    expect(deframe(['-r', path])).toEqual({ stdout: '', stderr: '', status: 0 });
  });

  test.skipIf(process.platform === 'win32')(
    "keeps the target's mode and its link, even one that leads to no file yet",
    () => {
      const folder = mkdtempSync(join(scratch, 'linked-'));
      const [link, target] = [join(folder, 'link'), join(folder, 'target')];
      symlinkSync('target', link);
      deframe(['-r', SAMPLE, '-c', '1', '-w', link]);
      chmodSync(target, 0o666);
      deframe(['-r', SAMPLE, '-c', '2', '-w', link]);
      expect([readlinkSync(link), statSync(target).mode & 0o777, frameCount(target)]).toEqual(['target', 0o666, 2]);
    },
  );

  test.runIf(existsSync('/dev/stdout'))('/dev/stdout appends where the shell does', () => {
    const path = join(scratch, 'log');
    writeFileSync(path, 'earlier');
    const log = openSync(path, 'a');
    spawnSync(process.execPath, [COMMAND, '-r', SAMPLE, '-w', '/dev/stdout', '-F', 'pcap'], {
      stdio: ['ignore', log, 'inherit'],
    });
    closeSync(log);
    expect(readFileSync(path)).toEqual(Buffer.concat([Buffer.from('earlier'), readFileSync(SAMPLE)]));
  });

  test('-2 also writes the cells of the packets that match, and one pass says that it has not', () => {
    const path = join(scratch, 'cells.pcapng');
    const payloads = (file) => deframe(['-r', file, '-Y', 'udp', '-T', 'fields', '-e', 'udp.payload']).stdout;
    const cells = ['-r', 'samples/atm-cells.bin', '-Y', 'udp', '-w', path];
    expect(deframe(cells).stderr).toMatch(/Add -2/);
    expect(deframe([...cells, '-2']).stderr).toMatch(/Also wrote \d+ frames/);
    expect(payloads(path)).toBe(payloads('samples/atm-cells.bin'));
    deframe([...cells, '-U', 'ip']);
    expect(payloads(path)).toBe(payloads('samples/atm-cells.bin'));
    expect(deframe(['-r', path, '-c', '1', '-T', 'fields', '-e', 'frame.link_type']).stdout).toBe('101\n');
  });

  test.runIf(existsSync('/dev/full'))('a full disk is named', () => {
    expect(deframe(['-r', SAMPLE, '-w', '/dev/full'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/no space left/),
    });
  });
});
