import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { clientHello, httpChunks, httpMessage } from '../../samples/wire/applications.ts';
import { pcap } from '../../samples/wire/containers.ts';
import { ascii, octets, toHex } from '../../samples/wire/octets.ts';
import { CLIENT, SERVER, type Sender, TcpConversation } from '../../samples/wire/tcp-conversation.ts';
import { decode, decodeFrames, openCapture } from '../../testing/decode.ts';
import { expectFields } from '../../testing/expect.ts';

const hexOf = (text: string) => toHex(ascii(text));
const alone = (text: string) => decode('http', ascii(text));

/** Decodes a connection in which each turn is one segment, and returns the frames after the handshake. */
function converse(...turns: [Sender, string | Uint8Array][]) {
  const talk = new TcpConversation(80);
  const opening = talk.open();
  const frames = turns.flatMap(([from, part]) => talk.send(from, typeof part === 'string' ? ascii(part) : part));
  return decodeFrames(1, [...opening, ...frames, ...talk.close(SERVER)]).slice(3);
}

test('a request', () => {
  const frame = alone('POST /a?b=c HTTP/1.1\r\nhOsT:  a.example \r\nX-Other: 1\r\nContent-Length: 2\r\n\r\nhi');
  expect([frame.info, frame.findings]).toEqual(['POST /a?b=c HTTP/1.1', []]);
  expectFields(frame, {
    'http.request.method': 'POST',
    'http.request.uri.path': '/a',
    'http.request.uri.query': 'b=c',
    'http.request.version': 'HTTP/1.1',
    'http.request.full_uri': 'http://a.example/a?b=c',
    'http.header': 'X-Other: 1',
    'http.content_length': '2',
    'http.file_data': '6869',
  });
});

test('a response with bare line feeds, chunk extensions and a trailer', () => {
  const frame = alone(
    'HTTP/1.1 404 Not Found\nTransfer-Encoding: Chunked\n\nA;x=y\n0123456789\n1\n!\n0\nDate: now\n\n',
  );
  expect(frame.findings).toEqual([]);
  expectFields(frame, {
    'http.response.code': '404',
    'http.response.phrase': 'Not Found',
    'http.chunk_size': '10,1,0',
    'http.date': 'now',
    'http.file_data': hexOf('0123456789!'),
  });
});

test('a request of HTTP/0.9 is one line', () => {
  expectFields(alone('GET /old\r\n'), { 'http.request.uri': '/old', 'http.request.version': '' });
});

test.each([
  ['Hello there\r\n\r\n', 'http.bad_start_line'],
  ['GET / HTTP/1.1\r\nHost : a\r\n\r\n', 'http.bad_header_name'],
  ['GET / HTTP/1.1\r\nContent-Length: -1\r\n\r\n', 'http.bad_content_length'],
  ['GET / HTTP/1.1\r\nContent-Length: 0\r\nContent-Length: 1\r\n\r\n', 'http.bad_content_length'],
  ['PUT / HTTP/1.1\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n', 'http.te_and_length'],
  ['PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nxyz\r\n', 'http.bad_chunk'],
  ['PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nabc\r\n', 'http.bad_chunk'],
  ['GET / HTTP/1.1\r\nHost: a', '_ws.malformed.expert'],
])('%j has the finding %s', (text, finding) => {
  expect(alone(text).findings).toEqual([finding]);
});

describe('on a connection', () => {
  test('pipelined responses answer in order, and those to HEAD, 1xx, 204 and 304 have no body', () => {
    const head = (status: number) => `HTTP/1.1 ${status} X\r\nContent-Length: 2\r\n\r\n`;
    const frames = converse(
      ...['HEAD', 'PUT', 'GET', 'GET'].map((method): [Sender, string] => [CLIENT, `${method} / HTTP/1.1\r\n\r\n`]),
      [SERVER, head(200) + head(100) + head(204)],
      [SERVER, `${head(304)}${head(200)}hi`],
    );
    expect(frames.flatMap(({ findings }) => findings)).toEqual([]);
    expectFields(frames[4], { 'http.response.code': '200,100,204', 'http.request_in': '4,5', 'http.file_data': '' });
    expectFields(frames[5], {
      'http.request_in': '6,7',
      'http.time': '0.003000000,0.002000000',
      'http.file_data': '6869',
    });
    expect(frames.slice(0, 4).map((frame) => frame.get('http.response_in'))).toEqual(['8', '8', '9', '9']);
  });

  test('a body with no length runs to the close', () => {
    const frames = converse([SERVER, 'HTTP/1.0 200 OK\r\n\r\nab'], [SERVER, 'HTTP/1.0 cd']);
    expect(frames.map((frame) => frame.get('http.file_data')).slice(0, 3)).toEqual(['', '', hexOf('abHTTP/1.0 cd')]);
    expect(frames[2].findings).toEqual([]);
  });

  test('a tunnel is handed to TLS', () => {
    const frames = converse(
      [CLIENT, 'CONNECT a.example:443 HTTP/1.1\r\n\r\n'],
      [SERVER, 'HTTP/1.1 200 OK\r\n\r\n'],
      [CLIENT, clientHello(new Uint8Array(32), 'a.example')],
    );
    expect(frames.slice(1, 3).map(({ info }) => info)).toEqual(['HTTP/1.1 200 OK', 'Client Hello (SNI=a.example)']);
  });

  test('what follows an upgrade is data', () => {
    const frames = converse([SERVER, octets(httpMessage(['HTTP/1.1 101 Switching Protocols']), '8100')]);
    expect([frames[0].info, frames[0].findings]).toEqual([
      'HTTP/1.1 101 Switching Protocols, Tunnelled data, 2 bytes',
      [],
    ]);
  });

  test('the next message is found after octets that are none', () => {
    const [frame] = converse([SERVER, '</html>HTTP/1.1 204 No Content\r\n\r\n']);
    expect([frame.get('http.response.code'), frame.findings]).toEqual(['204', ['tcp.reassembly.unframed']]);
  });
});

describe('compressed bodies', () => {
  const TEXT = 'Hello, world. '.repeat(20);
  const response = (coding: string, body: Uint8Array) =>
    httpMessage(['HTTP/1.1 200 OK', `Content-Encoding: ${coding}`], body);

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
  ])('%s', (coding, compress) => {
    expect(decode('http', response(coding, compress(TEXT))).get('http.file_data')).toBe(hexOf(TEXT));
  });

  test('in chunks', () => {
    const head = ['HTTP/1.1 200 OK', 'Transfer-Encoding: gzip, chunked'];
    expect(decode('http', httpMessage(head, httpChunks(gzipSync(TEXT), 7))).get('http.file_data')).toBe(hexOf(TEXT));
  });

  test('stop at the limit', () => {
    const settings = { 'http.max_decompressed_length': '5' };
    const [frame] = decodeFrames('http', [response('gzip', gzipSync(new Uint8Array(20 << 20)))], { settings });
    expect([frame.get('http.file_data'), frame.findings]).toEqual(['0000000000', ['http.decompression_limit']]);
  });

  test('that are damaged are flagged, and kept as they are', () => {
    const frame = decode('http', response('gzip', octets('1f8b0800000000000003 ff ffffffffffffffffffff')));
    expect(frame.findings).toEqual(['http.decompression_failed']);
    expect(frame.get('http.encoded_data')).toMatch(/^1f8b08/);
  });

  test('are left alone when nobody wants them', () => {
    const capture = openCapture(pcap(147, [response('gzip', gzipSync(TEXT))]), { as: 'http' });
    const packet = capture.packet({ info: true });
    capture.advance(packet);
    expect(packet.buffers.map(({ name }) => name)).toEqual(['Frame']);
  });
});

test.each([1e9, 3e9, 5e9, 2 ** 32, 1e14])(
  'the start of a body of %d octets is decoded, and is not malformed',
  (length) => {
    const frames = converse([SERVER, `HTTP/1.1 200 OK\r\nContent-Length: ${length}\r\n\r\nabc`]);
    expectFields(frames[1], {
      'http.response.code': '200',
      'http.content_length': String(length),
      'http.file_data': '616263',
    });
    expect(frames[1].findings.filter((name) => name.startsWith('_ws.malformed'))).toEqual([]);
  },
);
