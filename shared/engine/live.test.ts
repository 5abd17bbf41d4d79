import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadCatalog, samplePath } from '../../samples/catalog.ts';
import { pcap } from '../../samples/wire/containers.ts';
import { udpDatagram } from '../../samples/wire/internet.ts';
import { seeded, toHex } from '../../samples/wire/octets.ts';
import { decodeFile, openCapture, registry } from '../../testing/decode.ts';
import { savedFrames, settled, testEngine, UNARRANGED } from '../../testing/engine.ts';
import { NOTHING_YET } from '../input/byte-source.ts';
import { memoryScratch } from '../input/memory-scratch.ts';
import { openLive } from './live.ts';

/** A pipe that has these octets up to `sent`, and ends once `ended` is set. */
function pipeOf(bytes) {
  let at = 0;
  return {
    sent: 0,
    ended: false,
    closed: 0,
    seekable: false,
    read(into) {
      const part = bytes.subarray(at, Math.min(this.sent, at + into.length));
      into.set(part);
      at += part.length;
      return part.length > 0 || this.ended ? part.length : NOTHING_YET;
    },
    close() {
      this.closed++;
    },
  };
}

const samples = (await loadCatalog()).samples.map(({ file, as }) => ({
  file,
  as,
  bytes: new Uint8Array(readFileSync(samplePath(file))),
}));
const packed = samples.filter(({ file }) => /^(sdl-damaged|ip-stack)/.test(file));

test.each([
  ...samples,
  ...packed.map((sample) => ({ ...sample, bytes: gzipSync(sample.bytes), file: `${sample.file}.gz` })),
])('$file is read the same when it keeps answering "nothing yet"', async ({ bytes, as }) => {
  const random = seeded(3);
  const pipe = pipeOf(bytes);
  const send = () => {
    pipe.ended = pipe.sent >= bytes.length;
    pipe.sent += 1 + random.below(Math.max(40, bytes.length / 60));
  };
  const host = { scratch: memoryScratch, pause: async () => send() };
  const live = await openLive(pipe, registry, { as, indexed: true }, host, () => true);
  const whole = openCapture(bytes, { as });
  const [got, expected] = [live, whole].map((capture) => {
    const packet = capture.packet({ info: true });
    while (!capture.finished) if (capture.advance(packet) === 'wait') send();
    const frames = Array.from({ length: capture.frameCount }, (_, place) => {
      const { frame } = capture.revisit(place + 1, packet);
      return `${frame.offset} ${toHex(frame.bytes)} ${packet.summary()}`;
    });
    return [frames, capture.notices, capture.failure?.message, capture.reader.properties];
  });
  expect(got).toEqual(expected);
  expect(pipe.closed).toBe(0);
  live.close();
  expect(pipe.closed).toBe(1);
});

describe('on live input', () => {
  // The file's header takes 24 octets, and frame n has 28 + n octets in a record of 16 more.
  const file = pcap(
    101,
    [1, 2, 3, 4, 5].map((size) => udpDatagram(new Uint8Array(size))),
  );
  const endOf = (frames) => 24 + 44 * frames + (frames * (frames + 1)) / 2;
  const rowsOf = (engine) => engine.rows('capture', 0, 10, [], 'relative').map(({ frame }) => frame);
  async function until(engine, holds) {
    let status = await engine.watch('capture', -1);
    while (!holds(status)) status = await engine.watch('capture', status.revision);
    return status;
  }

  test('filters, sorts, reports and saves work on the frames so far, and follow those that come', async () => {
    const pipe = pipeOf(file);
    const engine = testEngine(pipe);
    const arrangement = {
      ...UNARRANGED,
      filter: 'frame.number != 2',
      sorting: { field: 'frame.len', descending: true },
    };
    const opening = engine.open({ name: 'pipe', handle: 'any' }, {}, arrangement);
    pipe.sent = endOf(3) + 20;
    await opening;
    const waiting = await until(engine, ({ sorting, jobs }) => sorting && jobs.length === 1);
    expect([waiting.jobs[0].label, waiting.failure, rowsOf(engine)]).toEqual(['Waiting for more', undefined, [3, 1]]);
    const [early] = await engine.report('capture', 'io,phs', '');
    expect([early.title, early.rows[0].cells[1]]).toEqual([expect.stringMatching(/\(in the first 3 frames\)$/), 3]);
    const saved = await savedFrames(engine, {});
    expect(decodeFile(saved.file).frames.map(({ length }) => length - 28)).toEqual([1, 3]);
    expect(saved.notices.join()).toContain('It is live');

    pipe.sent = endOf(4);
    await until(engine, ({ rowCount, answersRevision }) => rowCount === 3 && answersRevision > waiting.answersRevision);
    expect(rowsOf(engine)).toEqual([4, 3, 1]);
    Object.assign(pipe, { sent: file.length, ended: true });
    await until(engine, ({ jobs }) => jobs.length === 0);
    expect(rowsOf(engine)).toEqual([5, 4, 3, 1]);
    const [whole] = await engine.report('capture', 'io,phs', '');
    expect([whole.title.includes('first'), whole.rows[0].cells[1]]).toEqual([false, 5]);
  });

  test('a pipe that sends nothing is given up for the next file', async () => {
    const pipe = pipeOf(file);
    const engine = testEngine(pipe);
    const opening = engine.open({ name: 'pipe', handle: 'any' }, {}, UNARRANGED);
    await setImmediate();
    engine.open({ name: 'file', bytes: file }, {}, UNARRANGED);
    expect([await opening, pipe.closed, (await settled(engine)).frameCount]).toEqual([undefined, 1, 5]);
  });

  test('hex text is read before it ends', async () => {
    const text = [1, 2, 3, 4].map((size) => `${toHex(udpDatagram(new Uint8Array(size)))}\n`).join('');
    const pipe = Object.assign(pipeOf(new TextEncoder().encode(text)), { sent: text.length });
    const engine = testEngine(pipe);
    await engine.open({ name: 'pipe', handle: 'any' }, {}, UNARRANGED);
    expect((await until(engine, ({ jobs }) => jobs[0].label !== 'Reading')).frameCount).toBeGreaterThanOrEqual(3);
    engine.close('capture');
  });
});
