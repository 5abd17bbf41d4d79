import { expect, test } from 'vitest';
import { pcap } from '../../samples/wire/containers.ts';
import { ip, OUTBOUND, TCP_FLAG, tcp } from '../../samples/wire/internet.ts';
import { ascii } from '../../samples/wire/octets.ts';
import { Decoded, registry, trickle } from '../../testing/decode.ts';
import { compileFilter } from '../filter/filter.ts';
import { Capture } from './capture.ts';
import { MatchingPass } from './matching-pass.ts';

const RAW_IP = 101;
const REQUESTS = 1500;
/** Few match, then all, then few again, so a pass for summary lines changes its way twice. */
const isWanted = (request) => (request > 200 && request <= 900) || request % 50 === 0;

/** Requests of two segments each, a millisecond apart. */
function requests() {
  const frames = [];
  let seq = 1;
  for (let request = 1; request <= REQUESTS; request++) {
    const body = `body of ${request}`;
    const head = `POST /${isWanted(request) ? 'wanted' : 'other'} HTTP/1.1\r\nContent-Length: ${body.length}\r\n\r\n`;
    for (const text of [head + body.slice(0, 3), body.slice(3)]) {
      const header = { sourcePort: 40000, destinationPort: 80, seq, ack: 1, flags: TCP_FLAG.ack };
      frames.push({ bytes: ip(OUTBOUND, 6, tcp(OUTBOUND, header, ascii(text))), micros: 1000 * frames.length });
      seq += text.length;
    }
  }
  return pcap(RAW_IP, frames);
}

function matches(wants, limit?: number) {
  const pipe = trickle(requests(), () => 1000);
  const filter = compileFilter('http.request.uri == "/wanted"', registry);
  const pass = new MatchingPass(new Capture(pipe, registry), filter, wants);
  const found = [];
  while (pass.next(limit)) {
    const frame = new Decoded(pass.packet);
    const body = Buffer.from(frame.items('http.file_data')[0]?.value ?? []).toString();
    found.push({ number: pass.packet.frame.number, again: !pass.packet.firstPass, body, frame });
    pass.packet.markShown();
  }
  return found;
}

const WANTED = Array.from({ length: REQUESTS }, (_, i) => i + 1).filter(isWanted);

test('a match has its whole reassembled message, even from a pipe', () => {
  const found = matches({ tree: true });
  expect(found.map(({ number, body }) => [number, body])).toEqual(WANTED.map((n) => [2 * n, `body of ${n}`]));
  expect(found.map(({ frame }) => Number(frame.get('frame.time_delta_displayed')))).toEqual(
    WANTED.map((n, i) => (2 * (n - (WANTED[i - 1] ?? n))) / 1000),
  );
  expect(found.filter(({ again }) => !again)).toEqual([]);
});

test('summary lines are built in one go where many frames match', () => {
  const found = matches({ info: true });
  expect(found.map(({ number, frame }) => [number, frame.info])).toEqual(
    WANTED.map((n) => [2 * n, 'POST /wanted HTTP/1.1']),
  );
  expect(found.map(({ again }) => again).filter((again, i, all) => again !== all[i - 1])).toEqual([true, false, true]);
});

test('the limit counts the frames that are read, not those that match', () => {
  expect(matches({ info: true }, 299).map(({ number }) => number)).toEqual([100, 200]);
});
