import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { samplePath } from '../../samples/catalog.ts';
import { pcap } from '../../samples/wire/containers.ts';
import { INBOUND, ip, OUTBOUND, TCP_FLAG, tcp, udpDatagram } from '../../samples/wire/internet.ts';
import { ascii, octets, toHex } from '../../samples/wire/octets.ts';
import { decodeFile } from '../../testing/decode.ts';
import { arranged, opened, savedFrames, settled, UNARRANGED } from '../../testing/engine.ts';
import { rangesOf } from '../app/frame-ranges.ts';

const sample = (file) => new Uint8Array(readFileSync(samplePath(file)));
const textOf = (bytes) => new TextDecoder().decode(bytes);
/** Each frame is as long as its number says, less 28 octets of headers; so a sort by length turns the list over. */
const growing = (count) =>
  pcap(
    101,
    Array.from({ length: count }, (_, i) => udpDatagram(new Uint8Array((i + 1) % 900))),
  );
const LONGEST_FIRST = { field: 'frame.len', descending: true };
const columns = (...titles) =>
  titles.map((title) => ({ field: `_ws.col.${title === 'Offset' ? 'Time' : title}`, title }));

describe('a sorted and filtered list', () => {
  const list = async () => {
    const engine = await opened(growing(30));
    await arranged(engine, { filter: 'frame.number in {3, 10, 20, 21}', sorting: LONGEST_FIRST });
    return engine;
  };

  test('has the nearest frame by number, and no row for a hidden one', async () => {
    const engine = await list();
    expect([1, 4, 9, 16, 30].map((frame) => engine.locate('capture', frame, false).frame)).toEqual([3, 3, 10, 20, 21]);
    expect(engine.rowsOf('capture', [3, 4, 21])).toEqual([3, -1, 0]);
    expect([...engine.framesBetween('capture', 10, 21)]).toEqual([10, 10, 20, 21]);
  });

  test('is copied and written as CSV in its own order, and as a capture in that of the capture', async () => {
    const engine = await list();
    const layout = { columns: columns('No.', 'Time'), timeMode: 'utc' };
    expect(await engine.rowsText('capture', rangesOf([3, 21]), layout)).toBe(
      '21\t2023-11-14 22:13:20.020000\n3\t2023-11-14 22:13:20.002000',
    );
    expect(textOf((await savedFrames(engine, { ...layout, format: 'csv', timeMode: 'delta' })).file)).toBe(
      '"No.","Time"\n"21","0.000000"\n"20","-0.001000"\n"10","-0.010000"\n"3","-0.007000"\n',
    );
    expect(decodeFile((await savedFrames(engine, {})).file).frames.map(({ length }) => length - 28)).toEqual([
      3, 10, 20, 21,
    ]);
  });
});

test("a recording's CSV and text have the offsets that its list shows", async () => {
  const engine = await opened(sample('sdl-damaged.bin'));
  const offset = decodeFile(sample('sdl-damaged.bin')).frames[1].get('frame.file_off');
  const request = { columns: columns('No.', 'Offset'), frames: { kind: 'selected', frames: rangesOf([2]) } };
  expect(textOf((await savedFrames(engine, { ...request, format: 'csv' })).file)).toBe(
    `"No.","Offset"\n"2","${offset}"\n`,
  );
  expect(textOf((await savedFrames(engine, { ...request, format: 'text' })).file)).toMatch(
    new RegExp(`^ +2 +${offset}\nFrame 2`),
  );
});

test('a sort that is cancelled leaves the order that there was, and says so', async () => {
  const engine = await opened(growing(3000));
  await arranged(engine, { sorting: { field: '_ws.col.No.', descending: true } });
  engine.open({ name: 'again', bytes: growing(3000) }, {}, { ...UNARRANGED, sorting: LONGEST_FIRST });
  engine.cancel('capture', 'sort');
  expect(await settled(engine)).toMatchObject({ sortStopped: true, sorting: undefined });
  expect(engine.frameAt('capture', 0)).toBe(1);
});

test('a save is ended by no second save, other filter or other file', async () => {
  const engine = await opened(growing(2));
  engine.open({ name: 'long', bytes: growing(3000) }, {}, { ...UNARRANGED, filter: 'frame.number > 1000' });
  const first = savedFrames(engine, {});
  engine.arrange('capture', { ...UNARRANGED, filter: 'frame.number <= 5' });
  const second = savedFrames(engine, {});
  engine.open({ name: 'other', bytes: growing(1) }, {}, UNARRANGED);
  expect((await Promise.all([first, second])).map(({ file }) => decodeFile(file).frames.length)).toEqual([2000, 5]);
});

const segment = (sequence, data, back = false) => {
  const hosts = back ? INBOUND : OUTBOUND;
  const [sourcePort, destinationPort] = back ? [80, 40000] : [40000, 80];
  return ip(hosts, 6, tcp(hosts, { sourcePort, destinationPort, seq: sequence, ack: 0, flags: TCP_FLAG.psh }, data));
};

describe('a followed stream', () => {
  async function followed(frames) {
    const engine = await opened(pcap(101, frames));
    const stream = await engine.follow('capture', { protocol: 'tcp', index: 0 });
    return { engine, stream, saved: await engine.save('capture', { what: 'stream', side: 0 }, undefined) };
  }

  test('goes on after a hole that never closes, and saving it names the hole', async () => {
    const { engine, stream, saved } = await followed([
      segment(1, ascii('one ')),
      segment(15, ascii('four')),
      segment(9, ascii('three ')),
    ]);
    expect(stream).toMatchObject({ octets: [14, 0], missing: [4, 0] });
    expect(
      engine.followPage('capture', 0).map(({ offset, missing, bytes }) => [offset, missing, textOf(bytes)]),
    ).toEqual([
      [0, 0, 'one '],
      [8, 4, 'three '],
      [14, 0, 'four'],
    ]);
    expect(textOf(saved.file)).toBe('one three four');
    expect(saved.notices).toEqual([expect.stringMatching(/1 hole.* 4 bytes.* offset 4\./)]);
  });

  test('has no hole where segments only came out of order', async () => {
    const { saved } = await followed([
      segment(1, ascii('one ')),
      segment(9, ascii('three')),
      segment(5, ascii('two ')),
    ]);
    expect([textOf(saved.file), saved.notices]).toEqual(['one two three', []]);
  });

  test('lacks what the capture cut', async () => {
    const whole = segment(1, ascii('0123456789'));
    const { saved } = await followed([{ bytes: whole.subarray(0, -6), wireLength: whole.length }]);
    expect([textOf(saved.file), saved.notices]).toEqual(['0123', [expect.stringMatching(/6 bytes/)]]);
  });

  test("shows one direction's first octets on its first page", async () => {
    const upload = Array.from({ length: 200 }, (_, i) => segment(1 + 1000 * i, new Uint8Array(1000)));
    const { engine, stream } = await followed([...upload, segment(1, ascii('done'), true)]);
    expect(stream.pageCounts[1]).toBe(1);
    expect(engine.followPage('capture', 0, 1).map(({ bytes }) => textOf(bytes))).toEqual(['done']);
  });
});

describe('find', () => {
  const hit = async (engine, kind, text) => {
    const { frame, range } = await engine.find('capture', { kind, text }, -1, false);
    const { name, bytes } = engine.locate('capture', frame, false).detail.buffers[range.buffer];
    return [frame, name, toHex(bytes.subarray(range.offset, range.offset + range.length))];
  };
  const response = (headers, body) => octets(ascii(`HTTP/1.1 200 OK\r\n${headers}\r\n\r\n`), body);

  test('looks into decompressed, de-chunked and reassembled octets', async () => {
    const packed = gzipSync('a needle in a haystack, '.repeat(9));
    const stream = octets(
      response(`Content-Encoding: gzip\r\nContent-Length: ${packed.length}`, packed),
      response('Transfer-Encoding: chunked', ascii('3\r\nthi\r\n4\r\nmble\r\n0\r\n\r\n')),
      response('Content-Length: 6', ascii('bobbin')),
    );
    const cut = stream.length - 3;
    const engine = await opened(
      pcap(101, [segment(1, stream.subarray(0, cut), true), segment(1 + cut, stream.subarray(cut), true)]),
    );
    expect(await hit(engine, 'text', 'NEEDLE')).toEqual([1, 'Decompressed body', toHex(ascii('needle'))]);
    expect(await hit(engine, 'text', 'thimble')).toEqual([1, 'De-chunked body', toHex(ascii('thimble'))]);
    expect(await hit(engine, 'hex', toHex(ascii('bobbin')))).toEqual([2, 'Reassembled TCP', toHex(ascii('bobbin'))]);
  });

  test('gives no case to octets above 127', async () => {
    const engine = await opened(pcap(101, [udpDatagram(octets('e3a9')), udpDatagram(octets('c389'))]));
    expect(await hit(engine, 'text', 'é')).toEqual([2, 'Frame', 'c389']);
  });

  test('waits for frames that are still being read', async () => {
    const engine = await opened(growing(1));
    engine.open(
      { name: 'long', bytes: octets(growing(5000), pcap(101, [udpDatagram(ascii('last'))]).subarray(24)) },
      {},
      UNARRANGED,
    );
    expect((await engine.find('capture', { kind: 'text', text: 'last' }, -1, false)).frame).toBe(5001);
  });
});
