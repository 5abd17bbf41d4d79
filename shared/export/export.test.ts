import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import schema from '../../docs/export.schema.json';
import { loadCatalog, samplePath } from '../../samples/catalog.ts';
import { pcap, pcapngBlocks } from '../../samples/wire/containers.ts';
import { ethernet, ip, OUTBOUND, udpDatagram } from '../../samples/wire/internet.ts';
import { ascii, octets } from '../../samples/wire/octets.ts';
import { openCapture } from '../../testing/decode.ts';
import { exported } from '../../testing/export.ts';
import { CSV, TAB_SEPARATED } from './fields.ts';

const { samples } = await loadCatalog();
const sample = (file) => new Uint8Array(readFileSync(samplePath(file)));
const text = (bytes, spec, as) => Buffer.from(exported(openCapture(bytes, { as }), spec)).toString();
const TUNNELLED = pcap(1, [
  ethernet(0x0800, ip(OUTBOUND, 4, udpDatagram(ascii('hi'), { from: '10.0.0.1', to: '10.0.0.2' }))),
]);

function withComment(comment) {
  const { section, link, packet, option } = pcapngBlocks();
  return octets(section(), link(101), packet(0, 0n, udpDatagram(ascii('hi')), option(1, ascii(comment))));
}

describe('JSON', () => {
  const ajv = new Ajv({ allowUnionTypes: true }).addSchema(schema, 'export');

  test.each(samples)('$file fits the schema, as one document and line by line', ({ file, as }) => {
    const document = JSON.parse(text(sample(file), { format: 'json' }, as));
    const lines = text(sample(file), { format: 'ndjson' }, as)
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(ajv.validate('export', document), ajv.errorsText()).toBe(true);
    expect(lines.filter((line) => !ajv.validate('export#/definitions/line', line))).toEqual([]);
    expect(lines).toEqual(document.frames.map((frame) => ({ schema: 1, ...frame })));
  });

  test('the schema refuses a frame without its layers', () => {
    const document = JSON.parse(text(TUNNELLED, { format: 'json' }));
    document.frames[0].layers = undefined;
    expect(ajv.validate('export', document)).toBe(false);
  });

  test('layers are in wire order, and fields have typed values and ranges', () => {
    const { source, frames } = JSON.parse(text(TUNNELLED, { format: 'json' }));
    const [{ time, layers, fields }] = frames;
    const field = (name) => layers[1].fields.find((candidate) => candidate.name === name);
    expect(source).toEqual({ name: 'test', format: 'pcap', description: 'pcap' });
    expect([time, ...layers.map(({ name }) => name)]).toEqual([
      '1700000000.000000000',
      'eth',
      'ip',
      'ip',
      'udp',
      'data',
    ]);
    expect(field('ip.hdr_len')).toEqual({
      name: 'ip.hdr_len',
      label: 'Header Length',
      value: 20,
      display: '20 bytes',
      range: { buffer: 0, offset: 14, length: 1, bitOffset: 4, bitLength: 4 },
    });
    expect(field('ip.src').value).toBe('192.0.2.1');
    expect(field('ip.flags').fields[1]).toMatchObject({ name: 'ip.flags.df', value: false });
    expect(field('ip.checksum.status')).toMatchObject({ value: 1, derived: true });
    expect(fields).toContainEqual(
      expect.objectContaining({ name: 'frame.time', value: '2023-11-14T22:13:20.000000000Z' }),
    );
    expect(fields).toContainEqual(expect.objectContaining({ name: 'frame.file_off', value: '24' }));
  });

  test('a finding has its sentence, section and octets', () => {
    const { findings } = JSON.parse(text(sample('ip-stack.pcap'), { format: 'json' })).frames[24];
    expect(findings).toMatchObject([
      {
        severity: 'error',
        layer: 'udp',
        spec: 'RFC 768',
        message: expect.stringMatching(/^Bad checksum/),
        range: { offset: 40, length: 2 },
      },
    ]);
  });

  test("tshark's layout merges repeated keys", () => {
    const [{ _index, _source }] = JSON.parse(text(TUNNELLED, { format: 'tshark-json' }));
    expect(_index).toBe('packets-2023-11-14');
    expect(_source.layers.ip.map((layer) => layer['ip.src'])).toEqual(['192.0.2.1', '10.0.0.1']);
    expect(_source.layers.ip[0]).toMatchObject({
      'ip.addr': ['192.0.2.1', '198.51.100.2'],
      'ip.flags_tree': { 'ip.flags.df': '0' },
    });
    expect(_source.layers.udp['udp.payload']).toBe('68:69');
    expect(
      JSON.parse(text(TUNNELLED, { format: 'tshark-json', fields: ['ip.ttl', 'tcp.port'] }))[0]._source.layers,
    ).toEqual({ 'ip.ttl': ['64', '64'] });
  });

  test('no frames is still a document', () => {
    expect(JSON.parse(text(pcap(1, []), { format: 'json' })).frames).toEqual([]);
    expect(JSON.parse(text(pcap(1, []), { format: 'tshark-json' }))).toEqual([]);
  });
});

describe('fields', () => {
  const line = (layout) =>
    text(TUNNELLED, {
      format: 'fields',
      fields: ['ip.src', 'tcp.port', 'eth.type'],
      layout: { ...TAB_SEPARATED, ...layout },
    });

  test("follow tshark's options", () => {
    expect(line({})).toBe('192.0.2.1,10.0.0.1\t\t0x0800\n');
    expect(line({ occurrence: 'first', header: true, separator: ';' })).toBe(
      'ip.src;tcp.port;eth.type\n192.0.2.1;;0x0800\n',
    );
    expect(line({ occurrence: 'last', quote: '"' })).toBe('"10.0.0.1"\t\t"0x0800"\n');
    expect(line({ aggregator: ' ', bom: true })).toBe('\ufeff192.0.2.1 10.0.0.1\t\t0x0800\n');
  });

  test.each([
    ['=HYPERLINK("x")', '"\'=HYPERLINK(""x"")"'],
    ['+1+1', '"\'+1+1"'],
    ['-2+3', '"\'-2+3"'],
    [' @SUM(A1)', '"\' @SUM(A1)"'],
    ['\t=1', '"\\t=1"'],
    ['-12.5', '"-12.5"'],
    ['a,b\nc', '"a,b\\nc"'],
  ])('CSV keeps %j as text', (comment, cell) => {
    expect(text(withComment(comment), { format: 'fields', fields: ['frame.comment'], layout: CSV })).toBe(
      `frame.comment\n${cell}\n`,
    );
  });
});

test.each([
  { format: 'text', parts: { summary: true, tree: true, dump: true } },
  { format: 'fields', fields: ['frame.comment'], layout: TAB_SEPARATED },
  { format: 'json' },
  { format: 'tshark-json' },
])('no control character from a capture reaches $format raw', (spec) => {
  const written = text(withComment('a\x1b[2Jb\x07\r\x7f\u009b\u202ez'), spec);
  expect(written).toMatch(/a\\(x|u00)1b\[2Jb/);
  expect(written.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});
