import { expect, test } from 'vitest';
import { pcap } from '../../samples/wire/containers.ts';
import { icmp, ip, OUTBOUND, udpDatagram } from '../../samples/wire/internet.ts';
import { be16, toHex } from '../../samples/wire/octets.ts';
import { openCapture, registry } from '../../testing/decode.ts';
import { Sieve } from '../engine/sieve.ts';
import { compileFilter } from '../filter/filter.ts';
import { memorySource } from '../input/byte-source.ts';
import { RareFrames } from './rare-frames.ts';

const RAW_IP = 101;

test('a filter on a field of a rare protocol reads nothing again', () => {
  const common = udpDatagram(new Uint8Array(200));
  const pings = [50, 4095, 4096, 4097, 8192, 9000];
  const ping = (number) => ip(OUTBOUND, 1, icmp(8, 0, be16(1), be16(number)));
  const frames = Array.from({ length: 9000 }, (_, i) => (pings.includes(i + 1) ? ping(i + 1) : common));
  const source = memorySource(pcap(RAW_IP, frames));
  let reads = 0;
  const capture = openCapture({
    ...source,
    read(into, position) {
      reads++;
      return source.read(into, position);
    },
  });
  const packet = capture.packet();
  while (capture.advance(packet) !== 'end');

  reads = 0;
  const sieve = new Sieve(capture, compileFilter('icmp.seq == frame.number', registry));
  const found = [];
  for (let frame = 1; frame <= capture.frameCount; frame++) {
    frame = sieve.skipFailing(frame);
    if (sieve.passes(frame, true)) found.push(toHex(sieve.packet.frame.bytes));
  }
  expect(found).toEqual(pings.map((number) => toHex(ping(number))));
  expect(reads).toBe(0);
  expect(toHex(capture.revisit(2, packet).frame.bytes)).toBe(toHex(common));
  expect(reads).toBe(1);
});

test('the copies stop at 16 MiB, and each is its own record', () => {
  const rare = new RareFrames();
  const storedLength = 60_000;
  const frames = Array.from({ length: 400 }, (_, i) => ({ number: i + 1, offset: (i + 1) * 1e7, storedLength }));
  const input = { passed: (offset) => new Uint8Array(storedLength).fill((offset / 1e7) % 251) };
  for (const frame of frames) rare.offer(frame, 1, input);
  const kept = frames.filter((frame) => rare.get(frame));
  expect(kept.length * storedLength).toBeGreaterThan(14 << 20);
  expect(kept.length * storedLength).toBeLessThanOrEqual(16 << 20);
  expect(kept.filter((frame) => rare.get(frame).some((octet) => octet !== frame.number % 251))).toEqual([]);
});
