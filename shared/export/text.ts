import { bitPattern, itemLine } from '../dissection/display.ts';
import type { Item } from '../dissection/item.ts';
import type { Packet } from '../dissection/packet.ts';
import { timeColumn } from '../dissection/time-column.ts';
import { dumpLines } from '../text/dump.ts';
import { plural, printable } from '../text/format.ts';
import { type Output, Phrase } from './output.ts';
import type { FrameWriter } from './writer.ts';

const ARROW = new Phrase(' → ');
const NO_ARROW = new Phrase('   ');
const NEWLINE = 10;
const DOT = 46;
const ZERO = 48;
const TIME_WIDTH = 10;
const ADDRESS_WIDTH = 12;

function writeTime(out: Output, packet: Packet): void {
  const { frame, session } = packet;
  const nanos = frame.nanos - session.startNanos;
  const seconds = frame.seconds - session.startSeconds - (nanos < 0 ? 1 : 0);
  if (frame.link.timeDigits !== 6 || seconds < 0 || session.timeFormat !== 'relative') {
    out.text(timeColumn(packet).padStart(TIME_WIDTH));
    return;
  }
  out.number(seconds, TIME_WIDTH - 7);
  out.character(DOT);
  out.number(Math.floor((nanos < 0 ? nanos + 1e9 : nanos) / 1000), 6, ZERO);
}

function writeSummary(out: Output, packet: Packet): void {
  const source = packet.source.toString();
  const destination = packet.destination.toString();
  out.number(packet.frame.number, 5);
  out.spaces(1);
  writeTime(out, packet);
  out.spaces(1 + Math.max(0, ADDRESS_WIDTH - source.length));
  out.printable(source);
  out.phrase(source || destination ? ARROW : NO_ARROW);
  out.printable(destination);
  out.spaces(1 + Math.max(0, ADDRESS_WIDTH - destination.length));
  out.printable(packet.protocolColumn);
  out.spaces(1);
  out.number(packet.frame.wireLength);
  out.spaces(1);
  if (packet.findings.length === 0) packet.info?.writeTo(out);
  else out.printable(packet.summary());
  out.character(NEWLINE);
}

function writeTree(out: Output, items: readonly Item[], indent: string, opened?: readonly string[]): void {
  for (const item of items) {
    const bits = bitPattern(item);
    out.text(`${indent}${bits && `${bits} = `}${itemLine(item)}\n`);
    if (item.children && (opened?.includes(item.field.name) ?? true)) writeTree(out, item.children, `${indent}    `);
  }
}

export interface TextParts {
  summary: boolean;
  tree: boolean;
  dump: boolean;
  /** The layers whose fields the tree shows, by name; all of them if absent. */
  opened?: readonly string[];
}

/** The summary line, the tree of `-V` and the dump of `-x`, laid out as tshark does. */
export function textWriter(out: Output, { summary, tree, dump, opened }: TextParts): FrameWriter {
  return {
    wants: { info: summary, tree, buffers: dump },
    write(packet) {
      if (summary) writeSummary(out, packet);
      if (tree) writeTree(out, packet.layers, '', opened);
      if (tree || (summary && dump)) out.text('\n');
      if (!dump) return;
      for (const { name, bytes } of packet.buffers) {
        if (packet.buffers.length > 1) out.text(`${printable(name)} (${plural(bytes.length, 'byte')}):\n`);
        for (const line of dumpLines(bytes)) out.text(`${line}\n`);
      }
      out.text('\n');
    },
  };
}
