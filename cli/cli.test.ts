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
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import manifest from '../package.json';
import { pcap, pcapHeader, pcapRecord } from '../samples/wire/containers.ts';
import { ip, OUTBOUND, udp, udpDatagram } from '../samples/wire/internet.ts';
import { ascii, octets, seeded } from '../samples/wire/octets.ts';

// These run the built command, so `npm run build` comes first.

const COMMAND = manifest.bin.deframe;
const SAMPLE = 'samples/ip-stack.pcap';
const scratch = mkdtempSync(join(tmpdir(), 'deframe-test-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function deframe(words, input) {
  const { stdout, stderr, status } = spawnSync(process.execPath, [COMMAND, ...words], {
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  return { stdout, stderr, status };
}

const read = (...words) => deframe(['-r', SAMPLE, ...words]).stdout;

describe('printing', () => {
  test('summary lines are laid out as tshark does', () => {
    expect(read('-n', '-c', '3').split('\n')[2]).toBe(
      '    3   0.002000    192.0.2.1 → 198.51.100.2 ICMP 74 Echo (ping) request id=0x0007, seq=1',
    );
  });

  test('-V, -x, and a filter after the options', () => {
    expect(read('-V', 'frame.number', '==', '3')).toContain('\n    .... 0101 = Header Length: 20 bytes\n');
    expect(read('-xc1').split('\n')[0]).toBe(
      '0000  02 00 00 00 00 02 02 00 00 00 00 01 08 06 00 01   ................',
    );
  });

  // As tshark 4.0 prints them.
  test.each([
    ['r', '0.001000', '0.004000'],
    ['d', '0.001000', '0.001000'],
    ['dd', '0.000000', '0.003000'],
    ['e', '1700000000.001000', '1700000000.004000'],
    ['a', '07:13:20.001000', '07:13:20.004000'],
    ['ad', '2023-11-15 07:13:20.001000', '2023-11-15 07:13:20.004000'],
    ['u', '22:13:20.001000', '22:13:20.004000'],
    ['ud', '2023-11-14 22:13:20.001000', '2023-11-14 22:13:20.004000'],
  ])('-t %s', (format, second, fifth) => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    onTestFinished(() => vi.unstubAllEnvs());
    const words = ['-t', format, '-Y', 'frame.number in {2, 5}'];
    expect(read(...words, '-Tfields', '-e', '_ws.col.Time')).toBe(`${second}\n${fifth}\n`);
    expect(read(...words)).toContain(` ${fifth} `);
  });

  test('-O opens only the layers that it names', () => {
    const lines = read('-O', 'ip', '-Y', 'frame.number == 3').split('\n');
    expect(lines.slice(0, 4).map((line) => line.slice(0, 13))).toEqual([
      'Frame 3, 74 b',
      'Ethernet II, ',
      'Internet Prot',
      '    0100 ....',
    ]);
  });

  test('-T fields with -E and a column', () => {
    const words = [
      '-Y',
      'icmp.type == 11',
      '-Tfields',
      '-e',
      'ip.src',
      '-e_ws.col.Protocol',
      '-E',
      'header=y',
      '-Eseparator=,',
      '-E',
      'quote=d',
      '-E',
      'occurrence=l',
    ];
    expect(read(...words)).toBe('ip.src,_ws.col.Protocol\n"192.0.2.1","ICMP"\n');
  });

  test('-2 adds links to later frames', () => {
    const words = ['-Y', 'ip.reassembled_in', '-T', 'fields', '-e', 'ip.reassembled_in'];
    expect([read(...words), read('-2', ...words)]).toEqual(['', '17\n']);
    expect(deframe(['-2r', '-', ...words], readFileSync(SAMPLE)).stdout).toBe('17\n');
  });

  test('--hex', () => {
    expect(deframe(['--hex', 'b6a3b0e8 ff03c021 01010004 d1f5215e', '-T', 'fields', '-e', 'sdl.crc.status'])).toEqual({
      stdout: '1\n',
      stderr: '',
      status: 0,
    });
  });

  test('-d and -o', () => {
    const file = pcap(101, [ip(OUTBOUND, 17, udp(OUTBOUND, 50000, 8472, octets('08000000 00002a00')))]);
    expect(deframe(['-r', '-', '-d', 'udp.port==8470-8479,vxlan', '-Tfields', '-evxlan.vni'], file).stdout).toBe(
      '42\n',
    );
    expect(read('-o', 'tcp.relative_sequence_numbers:FALSE', '-Y', 'tcp.flags == 2', '-Tfields', '-etcp.seq')).toBe(
      '1000\n',
    );
  });

  test('-G, --help and --version', () => {
    expect(deframe(['-G', 'fields']).stdout).toContain("\nF\tDon't fragment\tip.flags.df\tFT_BOOLEAN\tip\t8\t0x40\t\n");
    expect(deframe(['-G', 'defaultprefs']).stdout).toContain('\n#ip.defragment: TRUE\n');
    expect(deframe(['--help']).stdout).toContain('--as <name>');
    expect(deframe(['--version']).stdout).toBe(`Deframe ${manifest.version}\n`);
  });
});

describe('-z', () => {
  const statistic = (argument, file = SAMPLE) => deframe(['-r', file, '-q', '-z', argument]).stdout.replace(/ +/g, ' ');

  test.each([
    ['expert,error', /Errors \(1\)[^=]*1 UDP Bad checksum RFC 768\n=+\n$/],
    ['io,phs', /\n tcp 7 25.9 422\n/],
    ['conv,tcp', /192.0.2.1:49152 198.51.100.2:7777 7 422 4 252 3 170\n/],
    ['conv,ip,icmp', /192.0.2.1 198.51.100.2 2 148 1 74 1 74\n/],
    ['io,stat,0.01,arp', /0.000000 0.010000 2 120 0\n/],
    ['file', /Frames 27\n[^=]*Duration 0.026000000 seconds/],
    ['follow,tcp,ascii,0', /Node 0: 192.0.2.1:49152\nNode 1: 198.51.100.2:7777\n16\nHello over TCP\r\n\n=+\n$/],
    ['follow,udp,raw,1', /Follow: udp,raw[^=]*Node 0: \[2001:db8::1\]:40000/],
  ])('%s', (argument, expected) => {
    expect(statistic(argument)).toMatch(expected);
  });

  test('sync', () => {
    expect(statistic('sync', 'samples/sdl-damaged.bin')).toMatch(
      /Time to frame \d+ octets[^=]*corrected header 2\n[^=]*Estimated bit error rate \d\.\de-\d/,
    );
  });
});

describe('faults', () => {
  writeFileSync(join(scratch, 'empty'), '');
  writeFileSync(join(scratch, 'noise.pcap'), seeded(1).octets(5000));
  test.each([
    [['-r', 'missing.pcap'], 2, /Cannot open missing.pcap: no such file or directory/],
    [['missing.pcap'], 2, /Cannot open missing.pcap/],
    [['-r', scratch], 2, /it is a folder/],
    [['-r', join(scratch, 'empty')], 2, /is empty/],
    [['-r', join(scratch, 'noise.pcap')], 2, /no known format.*--as/],
    [
      ['-r', SAMPLE, '-Y', 'tcp.prot == 80'],
      1,
      /column 1: .*Did you mean "tcp.port".*\n {4}tcp.prot == 80\n {4}\^~{7}\n$/,
    ],
    [['-r', SAMPLE, '-T', 'fields', '-e', 'ip.scr'], 1, /no field "ip.scr".*ip.src/],
    [['-r', SAMPLE, '-T', 'fields'], 1, /needs at least one -e/],
    [['-r', SAMPLE, '-o', 'ip.defragment:maybe'], 1, /takes TRUE or FALSE/],
    [['-r', SAMPLE, '-d', 'udp.port==1,vxlam'], 1, /Did you mean "vxlan"/],
    [['-r', SAMPLE, '--as', 'mapso'], 1, /Did you mean "mapos"/],
    [['-r', SAMPLE, '-z', 'nothing'], 1, /-z help/],
    [['-r', SAMPLE, '-w', join(scratch, 'no', 'folder')], 1, /Cannot write/],
    [['-r', SAMPLE, '-d', 'udp.port==99999,dns'], 1, /no UDP port 99999: the largest is 65535/],
    [['-r', SAMPLE, '-U', 'ip'], 1, /-U goes with -w/],
    [['--nonsense'], 1, /unknown option/],
  ])('%j', (words, status, message) => {
    const result = deframe(words);
    expect(result).toEqual({ stdout: '', status, stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/\n\s+at /);
  });

  test('a cut-off capture gives its frames as a whole document, then a message and status 2', () => {
    const { stdout, stderr, status } = deframe(['-r', '-', '-T', 'json'], readFileSync(SAMPLE).subarray(0, 300));
    expect([JSON.parse(stdout).frames.length, status]).toEqual([3, 2]);
    expect(stderr).toMatch(/cut off in a record at offset 266/);
  });

  test('a raw stream that ends inside a frame is ordinary', () => {
    expect(deframe(['-r', '-', '-q'], readFileSync('samples/sdl-damaged.bin').subarray(0, 1000)).status).toBe(0);
  });
});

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

test.each(['udp', 'ip.ttl > 1 && !icmp', 'frame.time_delta_displayed < 0.0025'])(
  'two passes pick the same frames for trees as one does, with %s',
  (filter) => {
    const picked = (...words) =>
      JSON.parse(read('-T', 'json', '-Y', filter, ...words)).frames.map(({ number, fields }) => [
        number,
        fields.find(({ name }) => name === 'frame.time_delta_displayed').value,
      ]);
    expect(picked().length).toBeGreaterThan(0);
    expect(picked('-2')).toEqual(picked());
  },
);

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

test('--browser serves its own files, on loopback, and nothing else', async () => {
  const child = spawn(process.execPath, [COMMAND, '--browser', '--no-open']);
  try {
    const { hostname, port } = new URL(String(await once(child.stdout, 'data')).trim());
    const fetched = async (path, options = {}) =>
      (await once(request({ hostname, port, path, agent: false, ...options }).end(), 'response'))[0].resume();
    expect(hostname).toBe('127.0.0.1');
    expect(await fetched('/')).toMatchObject({
      statusCode: 200,
      headers: { 'content-security-policy': expect.stringContaining("default-src 'none'") },
    });
    for (const path of ['/../cli/deframe.cjs', '/%2e%2e/%2e%2e/package.json'])
      expect((await fetched(path)).statusCode).toBe(404);
    expect((await fetched('/', { headers: { range: 'bytes=9-2' } })).statusCode).toBe(200);
    expect((await fetched('/', { method: 'POST' })).statusCode).toBe(405);
    expect((await fetched('/', { headers: { host: 'elsewhere.example' } })).statusCode).toBe(403);
  } finally {
    child.kill();
  }
});
