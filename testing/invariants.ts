import type { Capture } from '../shared/decoding/capture.ts';
import { itemLine, valueText } from '../shared/dissection/display.ts';
import { DISSECTOR_BUG } from '../shared/dissection/finding.ts';
import type { Item } from '../shared/dissection/item.ts';
import { FrameJournal } from '../shared/dissection/journal.ts';
import type { Packet } from '../shared/dissection/packet.ts';

/** Throws if a frame decoded with its whole tree breaks a rule that every dissector must keep on any input. */
export function checkPacket({ registry }: Capture, packet: Packet): void {
  const fail = (problem: string): never => {
    throw new Error(`Frame ${packet.frame.number}: ${problem}`);
  };
  for (const { rule, message } of packet.findings) if (rule === DISSECTOR_BUG) fail(message);
  for (const { field, value, buffer, offset, length } of packet.items) {
    if (!(Number.isInteger(offset + length) && offset >= 0 && length >= 0 && offset + length <= buffer.bytes.length)) {
      fail(`${field.name} has the range ${offset}+${length} in ${buffer.bytes.length} octets`);
    }
    if (value === undefined || Number.isNaN(value)) fail(`${field.name} is ${value}`);
    for (const named of field.also ? [field, field.also] : [field]) {
      const owner = registry.requiredProtocol(named);
      if (owner && !packet.protocols.includes(owner))
        fail(`${named.name} is recorded without a ${owner.name} layer; declare that it roams`);
    }
  }
}

function itemPrint({ field, value, buffer, offset, length }: Item): string {
  return `${field.name} ${buffer.index}:${offset}+${length} ${valueText(field, value)}`;
}

function checkSame(frame: number, first: readonly string[], again: readonly string[], when: string): void {
  const differing = (first.length > again.length ? first : again).findIndex((_, i) => first[i] !== again[i]);
  if (differing >= 0)
    throw new Error(`Frame ${frame} decodes differently ${when}: ${first[differing]} became ${again[differing]}`);
}

/** All that must be the same whenever a frame is decoded. Links to later frames, and findings, can only grow. */
function fingerprint(packet: Packet): string[] {
  return packet.items
    .filter(
      ({ field, value }) =>
        field.type !== 'none' &&
        !field.name.startsWith('_ws.') &&
        !(field.type === 'frame' && Number(value) > packet.frame.number),
    )
    .map(itemPrint);
}

/**
 * Runs a capture's first pass with the whole tree, then decodes every frame again from last to first, checking
 * each time. `visit` sees the second decoding.
 */
export function checkCapture(capture: Capture, visit?: (packet: Packet) => void): void {
  const packet = capture.packet({ tree: true, info: true });
  const firsts: string[][] = [];
  while (!capture.finished) {
    if (capture.advance(packet) !== 'frame') continue;
    checkPacket(capture, packet);
    firsts.push(fingerprint(packet));
  }
  for (let frame = capture.frameCount; frame >= 1; frame--) {
    checkPacket(capture, capture.revisit(frame, packet));
    checkSame(frame, firsts[frame - 1], fingerprint(packet), 'the second time');
    visit?.(packet);
  }
}

/**
 * Reads an input twice without an index: with the whole tree, and with no field wanted but each frame then decoded
 * again at once, as a filter's matches are. Nothing at all may differ, and the trial must find the same layers and faults.
 */
export function checkRepeats(open: () => Capture): void {
  const [once, twice] = [open(), open()];
  const wants = { tree: true, info: true, fields: once.registry.fields };
  const [direct, trial, repeated] = [once.packet(wants), twice.packet(), twice.packet(wants)];
  const journal = new FrameJournal();
  const print = ({ items }: Packet): string[] => items.map((item) => `${itemPrint(item)} ${itemLine(item)}`);
  const outline = ({ protocols, findings }: Packet): string[] => [
    protocols.map(({ name }) => name).join(':'),
    ...findings.filter(({ rule }) => rule.group === 'malformed').map(({ message, offset }) => `${offset} ${message}`),
  ];
  trial.outlook = repeated.selection;
  twice.session.journal = journal;
  while (!once.finished) {
    twice.advance(trial);
    if (once.advance(direct) !== 'frame') continue;
    checkSame(once.frameCount, outline(direct), outline(trial), 'when no field is wanted');
    twice.repeat(trial, repeated);
    checkSame(once.frameCount, print(direct), print(repeated), 'after a trial');
  }
  checkSame(once.frameCount, once.notices, twice.notices, 'in the notices');
}
