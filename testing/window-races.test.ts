import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { beforeEach, expect, test, vi } from 'vitest';
import { selectRow } from '../renderer/state/frames.ts';
import { goToFrame } from '../renderer/state/going.ts';
import { toggleMarks } from '../renderer/state/marks.ts';
import { flipBit, setPasteText } from '../renderer/state/paste.ts';
import { getApp, getView, setApp, useApp } from '../renderer/state/store.ts';
import { arrange, openFile, reload } from '../renderer/state/views.ts';
import { ethernet, udpDatagram } from '../samples/wire/internet.ts';
import { ascii, toHex } from '../samples/wire/octets.ts';
import { createEngine } from '../shared/engine/engine.ts';
import { registry } from './decode.ts';

// The window's state against the real engine, over a wire that the test moves one message at a time.
const wire = vi.hoisted(() => ({ engine: undefined, calls: [], replies: [], slices: [] }));

vi.mock('../renderer/state/focus.ts', () => ({ focusOn() {} }));
vi.mock('../renderer/host/index.ts', () => {
  const call =
    (name) =>
    (...given) =>
      new Promise((resolve, reject) =>
        wire.calls.push(async () => {
          try {
            const answer = structuredClone(await wire.engine[name](...structuredClone(given)));
            wire.replies.push(() => resolve(answer));
          } catch (error) {
            wire.replies.push(() => reject(error));
          }
        }),
      );
  const remote = new Proxy({}, { get: (_, name) => call(name) });
  return { engine: () => remote, connectEngine() {}, platform: { async noteOpened() {} } };
});

const FILE = { name: 'ip-stack.pcap', bytes: new Uint8Array(readFileSync('samples/ip-stack.pcap')) };
const pasted = (last) =>
  ['one', 'two', 'three', last].map((word) => toHex(ethernet(0x0800, udpDatagram(ascii(word))))).join('\n\n');

/** Which of the three moves first: a slow window, a slow engine, and a long first pass. */
const PACES = [
  ['calls', 'slices', 'replies'],
  ['replies', 'slices', 'calls'],
  ['replies', 'calls', 'slices'],
];

/** Moves so many messages, and says whether there were that many. */
async function advance(pace, count = Number.POSITIVE_INFINITY) {
  for (let moved = 0; moved < count; moved++) {
    await setImmediate();
    const next = pace.map((queue) => wire[queue]).find((queue) => queue.length > 0);
    if (!next) return false;
    next.shift()();
  }
  await setImmediate();
  return true;
}

function startAfresh() {
  setApp(useApp.getInitialState());
  wire.engine = createEngine(registry, { pause: () => new Promise((resolve) => wire.slices.push(resolve)) });
}
beforeEach(startAfresh);

const opened = () => openFile(FILE);
const typed = () => {
  setApp({ active: 'paste' });
  setPasteText(pasted('four'), true);
};

const MEANWHILE = {
  'a file opens': [() => {}, opened],
  'a file is reloaded': [opened, () => reload()],
  'a filter is applied': [opened, () => arrange('frame.number != 2', undefined)],
  'the rows are sorted': [opened, () => arrange('', { field: 'frame.len', descending: true })],
  'a jump to another frame is under way': [opened, () => goToFrame(9)],
  'a keystroke is decoded': [typed, () => setPasteText(pasted('five'), false)],
};

test.each(Object.keys(MEANWHILE))('a click on a row stands, whenever it comes while %s', async (name) => {
  const [prepare, begin] = MEANWHILE[name];
  let clicks = 0;
  for (const pace of PACES) {
    for (let moment = 0, more = true; more; moment++) {
      startAfresh();
      void prepare();
      await advance(pace);
      void begin();
      more = await advance(pace, moment);
      const { active } = getApp();
      const hasRows = getView().status?.rowCount > 2;
      if (hasRows) void selectRow(2);
      await advance(pace);
      if (!hasRows) continue;
      clicks++;
      const { row, detail } = getView();
      const at = `${pace}, after ${moment} messages`;
      // The click came on the old rows or on the new; in the old, the third row was frame 3.
      expect([3, wire.engine.frameAt(active, 2)], at).toContain(detail.frame);
      expect(wire.engine.frameAt(active, row), at).toBe(detail.frame);
      expect(getApp().message, at).toBeUndefined();
    }
  }
  expect(clicks).toBeGreaterThan(PACES.length);
});

test.each(PACES)('with no click, the selection keeps to its frame (%s first, then %s)', async (...pace) => {
  const frames = [];
  for (const act of [
    opened,
    () => goToFrame(5),
    () => arrange('tcp', undefined),
    () => arrange('tcp', { field: 'frame.number', descending: true }),
    () => reload(),
  ]) {
    void act();
    await advance(pace);
    expect(wire.engine.frameAt('capture', getView().row)).toBe(getView().detail.frame);
    frames.push(getView().detail.frame);
  }
  expect(frames).toEqual([1, 5, 5, 5, 5]);
});

test.each(PACES)('no flip of a bit is lost, nor the keystroke before it (%s first, then %s)', async (...pace) => {
  for (let moment = 0, more = true; more; moment++) {
    startAfresh();
    setApp({ active: 'paste' });
    setPasteText('00 00 00 00', true);
    await advance(pace);
    void flipBit(0, 0);
    more = await advance(pace, moment);
    setPasteText(`${getApp().pasteText} 11`, false);
    void flipBit(1, 7);
    void flipBit(1, 3);
    await advance(pace);
    expect(getApp().pasteText, `after ${moment} messages`).toBe('80 11 00 00 11');
  }
});

test.each(PACES)('frames that are marked in quick succession all stay marked (%s first, then %s)', async (...pace) => {
  for (let moment = 0, more = true; more; moment++) {
    startAfresh();
    void opened();
    await advance(pace);
    void toggleMarks();
    more = await advance(pace, moment);
    void selectRow(1);
    void toggleMarks();
    await advance(pace);
    expect([...getView().marks], `after ${moment} messages`).toEqual([1, 2]);
  }
});
