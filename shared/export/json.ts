import type { DataBuffer } from '../dissection/buffer.ts';
import type { Finding } from '../dissection/finding.ts';
import type { Packet } from '../dissection/packet.ts';
import { utf8Text } from '../text/format.ts';
import { secondsText } from '../text/time.ts';
import { writeHex, writeItem, writeList, writeRange } from './json-item.ts';
import { jsonString } from './json-text.ts';
import { type Output, written } from './output.ts';
import type { FrameWriter } from './writer.ts';

/** The version of the layout that docs/export.schema.json describes. */
const SCHEMA_VERSION = 1;

export interface SourceDescription {
  name: string;
  format: string;
  description: string;
}

function writeFinding(out: Output, finding: Finding): void {
  const { rule, message, protocol } = finding;
  const spec = rule.field.spec ?? protocol.spec;
  out.text(
    `{"name":"${rule.field.name}","severity":"${rule.severity}","group":"${rule.group}","layer":"${protocol.name}"`,
  );
  out.text(`,"message":${jsonString(message)},"spec":${spec ? jsonString(spec) : 'null'}`);
  writeRange(out, finding);
  out.text('}}');
}

function writeBuffer(out: Output, buffer: DataBuffer): void {
  out.text('{"name":');
  out.jsonString(buffer.name);
  out.text(',"hex":');
  writeHex(out, buffer.bytes, buffer);
  out.text('}');
}

/** `start` is the object's opening brace, and any members that go first. */
export function writeFrame(out: Output, packet: Packet, start = '{'): void {
  const { frame } = packet;
  const [own, ...layers] = packet.layers;
  const time = frame.link.timeDigits === undefined ? 'null' : `"${secondsText(frame.seconds, frame.nanos)}"`;
  out.text(
    `${start}"number":${frame.number},"time":${time},"length":${frame.wireLength},"capturedLength":${frame.capturedLength},"source":`,
  );
  out.jsonString(packet.source.toString());
  out.text(',"destination":');
  out.jsonString(packet.destination.toString());
  out.text(',"protocol":');
  out.jsonString(packet.protocolColumn);
  out.text(',"info":');
  out.jsonString(packet.summary());
  out.text(',"layers":');
  writeList(out, layers, writeItem);
  out.text(',"findings":');
  writeList(out, packet.findings, writeFinding);
  out.text(',"fields":');
  writeList(out, own.children ?? [], writeItem);
  out.text(',"buffers":');
  writeList(out, packet.buffers, writeBuffer);
  out.text('}');
}

/** What a JSON writer produces, as a value. */
export function parsed<T>(write: (out: Output) => void): T {
  return JSON.parse(utf8Text(written(write)));
}

const WANTS = { tree: true, info: true };

export function jsonWriter(out: Output, { name, format, description }: SourceDescription): FrameWriter {
  const source = `{"name":${jsonString(name)},"format":${jsonString(format)},"description":${jsonString(description)}}`;
  let separator = '\n';
  out.text(`{"schema":${SCHEMA_VERSION},"source":${source},"frames":[`);
  return {
    wants: WANTS,
    write(packet) {
      writeFrame(out, packet, `${separator}{`);
      separator = ',\n';
    },
    end: () => out.text('\n]}\n'),
  };
}

/** One frame a line; each carries the schema version, so that any line stands alone. */
export function ndjsonWriter(out: Output): FrameWriter {
  return {
    wants: WANTS,
    write(packet) {
      writeFrame(out, packet, `{"schema":${SCHEMA_VERSION},`);
      out.text('\n');
    },
  };
}
