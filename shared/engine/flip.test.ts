import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { samplePath } from '../../samples/catalog.ts';
import { pcap } from '../../samples/wire/containers.ts';
import { withFcs } from '../../samples/wire/hdlc.ts';
import { ethernet, udpDatagram } from '../../samples/wire/internet.ts';
import { ascii, flipBit, octets, seeded, toHex } from '../../samples/wire/octets.ts';
import { testEngine, UNARRANGED } from '../../testing/engine.ts';
import { FORMS, grouped, xxd } from '../../testing/hex-forms.ts';
import { FCS16 } from '../checksum/crcs.ts';
import { edited } from '../text/edits.ts';

const FRAME = ethernet(0x0800, udpDatagram(octets(new Uint8Array(90), ascii('some text, "quoted"\n'))));
const SHORT = udpDatagram(ascii('short'));

async function framesOf(engine, text, unflipped) {
  const { status } = await engine.paste(text, {}, UNARRANGED, 1, unflipped);
  return Array.from({ length: status.frameCount }, (_, row) => {
    const { buffers, json } = engine.locateRow('paste', row).detail;
    return { hex: toHex(buffers[0].bytes), first: JSON.parse(json).layers[1].name };
  });
}

/** Flips a bit as the window does, and returns the new text and its frames beside the old frames. */
async function flipped(text, frame, bit) {
  const engine = testEngine();
  const before = await framesOf(engine, text);
  const after = edited(text, engine.flip(frame, bit >> 3, bit & 7));
  return { text: after, before, after: await framesOf(engine, after, text) };
}

describe.each(Object.entries(FORMS))('in %s', (_, write) => {
  test('a flip changes that bit, and of the text no more than one octet or a squeezed line', async () => {
    const random = seeded(5);
    const text = write(FRAME);
    for (const bit of [0, 8 * FRAME.length - 1, ...Array.from({ length: 10 }, () => random.below(8 * FRAME.length))]) {
      const result = await flipped(text, 1, bit);
      expect(result.after, `bit ${bit}`).toEqual([{ hex: toHex(flipBit(FRAME, bit)), first: 'eth' }]);
      const changed = [...text].findIndex((character, i) => character !== result.text[i]);
      if (!/^\*$/m.test(text)) expect(result.text.endsWith(text.slice(changed + 4)), `bit ${bit}`).toBe(true);
    }
  });
});

test('a new letter has the case of those around it', async () => {
  expect((await flipped('FF 03 C0 21 01 07 00 04', 1, 8 * 5 + 4)).text).toBe('FF 03 C0 21 01 0F 00 04');
  expect((await flipped('ff 03 c0 21 01 07 00 04', 1, 8 * 5 + 4)).text).toBe('ff 03 c0 21 01 0f 00 04');
});

test('each packet of a mixed dump keeps its first layer, its line and its title', async () => {
  const arp = '0001 0800 0604 0001 020000000001 c0000201 000000000000 c0000202'.replaceAll(' ', '');
  const text = `10:00:01.5 ${toHex(SHORT)}\n10:00:02.5 ${arp}\n10:00:03.5 ${toHex(SHORT)}\n`;
  const { before, after, text: changed } = await flipped(text, 1, 0);
  expect(before.map(({ first }) => first)).toEqual(['ip', 'arp', 'ip']);
  expect(after).toEqual(before.with(0, { first: 'ip', hex: toHex(flipBit(SHORT, 0)) }));
  expect(changed).toBe(text.replace('45', 'c5'));
});

test('packets written one to a line stay apart, however far down', async () => {
  const lines = Array(250).fill(toHex(SHORT));
  const { text, after } = await flipped(lines.join('\n'), 240, 1);
  expect(text).toBe(lines.with(239, toHex(flipBit(SHORT, 1))).join('\n'));
  expect(after).toHaveLength(250);
  expect((await flipped(lines.slice(0, 2).join('\n'), 1, 1)).after).toHaveLength(2);
});

test("in a dump of a capture file, the bit is the frame's and not its header's", async () => {
  const zeros = octets(new Uint8Array(12), FRAME.subarray(12));
  const { after } = await flipped(grouped(pcap(1, [zeros, zeros]), 1), 2, 3);
  expect(after.map(({ hex }) => hex)).toEqual([zeros, flipBit(zeros, 3)].map(toHex));
});

test('on a stuffed line, the bit is found behind its escapes', async () => {
  const frame = withFcs(FCS16, 'ff030021', udpDatagram(octets('7e 7d 5e 7e 11')));
  const line = `7e ${grouped(frame, 1).replace(/7[de]/g, (octet) => `7d 5${octet[1]}`)} 7e`;
  for (let octet = 30; octet < 37; octet++)
    expect((await flipped(line, 1, 8 * octet)).after).toEqual([
      { hex: toHex(flipBit(frame, 8 * octet)), first: 'ppp' },
    ]);
});

test('in a recording, the other frames stay as they were', async () => {
  const { before, after } = await flipped(xxd(new Uint8Array(readFileSync(samplePath('sdl-set-reset.bin')))), 6, 70);
  expect(after).toEqual(before.with(5, { first: 'sdl', hex: toHex(flipBit(octets(before[5].hex), 70)) }));
});
