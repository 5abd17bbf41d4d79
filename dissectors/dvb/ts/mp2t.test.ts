import { describe, expect, test } from 'vitest';
import { mpeSection, NULL_PACKET, ones, section, sndu, tsPacket, tsPackets } from '../../../samples/wire/dvb.ts';
import { OUTBOUND, udpDatagram } from '../../../samples/wire/internet.ts';
import { ascii, flipBit, octets, seeded } from '../../../samples/wire/octets.ts';
import { Settings } from '../../../shared/dissection/setting.ts';
import { decode, decodeFrames } from '../../../testing/decode.ts';
import { datagram, NPA, numbered, PING, receive } from '../../../testing/dvb.ts';
import { expectFields } from '../../../testing/expect.ts';
import { tsRecording } from './recording.ts';

const SNDU = `0026 0800 020000000001 ${PING} c1445275`;
const PID = 0x123;
/** Datagram 1 ends in the third packet, 2 in the fourth. */
const PACKETS = tsPackets([numbered(1, 400), numbered(2, 200)], PID);

const padded = (...parts: string[]) => octets(...parts, ones(188)).subarray(0, 188);
const run = (...packets: Uint8Array[]) => receive('mpeg-ts', packets);

describe('a packet', () => {
  test('with an SNDU', () => {
    const frame = decode('mp2t', padded('47 4123 1a 00', SNDU));
    expect([frame.protocols, frame.findings]).toEqual(['mp2t:ule:ip:icmp', []]);
    expectFields(frame, { 'mp2t.pusi': '1', 'mp2t.pid': '0x00000123', 'mp2t.cc': '10', 'mp2t.pointer': '0' });
  });

  test('with an adaptation field', () => {
    const frame = decode(243, padded('47 0100 20 b7 17 00000001 fe05 09 02 abcd 01 1f'));
    expect(frame.findings).toEqual([]);
    expect(frame.items('mp2t.af.pcr')[0].value).toBe(905n);
    expectFields(frame, { 'mp2t.af.sc': '9', 'mp2t.af.tpd': 'abcd', 'mp2t.af.e_length': '1' });
  });

  test('with faults', () => {
    expect(decode('mp2t', padded('46 0100 10')).findings).toEqual(['mp2t.sync_byte.bad']);
    expect(decode('mp2t', padded('47 0100 00')).findings).toEqual(['mp2t.afc.invalid']);
    expect(decode('mp2t', padded('47 0100 20 b8 00')).findings).toEqual(['mp2t.af.length.bad']);
    expect(decode('mp2t', '47 0100 10 00').findings).toEqual(['mp2t.size.bad']);
  });

  test('of PES is left alone', () => {
    expect(decode('mp2t', padded('47 4100 10 000001e0 0000 8080'))).toMatchObject({ protocols: 'mp2t', findings: [] });
  });
});

describe('the ULE receiver', () => {
  test.each([
    ['A.1', [200, 200], [[], [1], [2]], ['0', '17', '']],
    ['A.2', [183, 182, 181, 185], [[1], [2], [3], [4]], ['0', '0', '0', '']],
    ['A.3', [732, 284], [[], [], [], [1], [], [2]], ['0', '', '', '181', '', '']],
    ['A.4', [200, 60, 60], [[], [1, 2, 3]], ['0', '17']],
    ['A.5', [52, 52, 52], [[1, 2, 3]], ['0']],
  ])('follows RFC 4326 example %s', (_, sizes, due, pointers) => {
    const sndus = sizes.map((size, i) => numbered(i + 1, size));
    const { ids, findings, frames } = run(...tsPackets(sndus, PID));
    expect([ids, findings, frames.map((frame) => frame.get('mp2t.pointer'))]).toEqual([due, [], pointers]);
  });

  test('discards a duplicate', () => {
    const { ids, findings } = run(PACKETS[0], PACKETS[1], ...PACKETS.slice(1));
    expect([ids.flat(), findings]).toEqual([[1, 2], ['3 mp2t.cc.duplicate']]);
  });

  test('loses only the SNDU that a lost packet was part of', () => {
    const { ids, findings, counts, frames } = run(PACKETS[0], ...PACKETS.slice(2));
    expect(ids.flat()).toEqual([2]);
    expect(findings).toEqual(['1 mp2t.msg.fragment.incomplete', '2 mp2t.cc.drop', '2 mp2t.idle']);
    expectFields(frames[1], { 'mp2t.analysis.skips': '1' });
    expect(counts('PID 0x0123')['Continuity errors']).toBe(1);
  });

  test('allows an announced discontinuity', () => {
    expect(run(padded('47 0100 10'), padded('47 0100 37 01 80'), padded('47 0100 18')).findings).toEqual([]);
  });

  test.each([
    ['mp2t.tei.set', flipBit(PACKETS[1], 8)],
    ['mp2t.afc.in_ule', padded('47 0123 31 00')],
    ['mp2t.pointer_too_large', tsPacket(PID, 1, true, 182)],
    ['mp2t.delimiting', tsPacket(PID, 1, true, 3)],
  ])('goes idle on %s', (finding, second) => {
    const { ids, findings } = run(PACKETS[0], second, ...PACKETS.slice(2));
    expect([ids.flat(), findings[1]]).toEqual([[2], `2 ${finding}`]);
  });

  test('checks lengths and padding', () => {
    expect(decode('mp2t', tsPacket(PID, 0, true, 0, SNDU, '8004')).findings).toEqual(['ule.length.bad']);
    expect(decode('mp2t', tsPacket(PID, 0, true, 0, SNDU, 'ffff00')).findings).toEqual(['mp2t.stuff_bytes.bad']);
  });

  test('can be told that a PID carries ULE', () => {
    const packets = tsPackets([sndu(0x1234, new Uint8Array(300))], PID);
    const [, last] = decodeFrames(243, packets, { decodeAs: ['mp2t.pid==0x123,ule'] });
    expectFields(last, { 'ule.type': '0x1234', 'ule.crc.status': '1' });
  });
});

describe('sections', () => {
  const findings = (bytes: Uint8Array) => decode('mpeg_sect', bytes).findings;

  test('MPE', () => {
    const frame = decode('mp2t', padded('47 4200 10 00 3eb029 0605 c1 00 00 04030201', PING, 'df5a8e77'));
    expect([frame.protocols, frame.findings]).toEqual(['mp2t:mpeg_sect:dvb_data_mpe:ip:icmp', []]);
    expectFields(frame, { 'dvb_data_mpe.dst_mac': '01:02:03:04:05:06', 'mpeg_sect.crc.status': '1' });
  });

  test('MPE with LLC/SNAP, scrambling and damage', () => {
    const snap = mpeSection(NPA, `aaaa03 000000 0800 ${PING}`, { flags: 0xc3 });
    expect(decode('mpeg_sect', snap).protocols).toBe('mpeg_sect:dvb_data_mpe:llc:ip:icmp');
    expect(findings(mpeSection(NPA, PING, { flags: 0x15 }))).toEqual([
      'dvb_data_mpe.reserved.not_one',
      'dvb_data_mpe.payload.scrambled',
      'dvb_data_mpe.address_scrambled',
    ]);
    expect(findings(flipBit(snap, 200))).toEqual(['mpeg_sect.crc.bad']);
  });

  test('a datagram in two sections, each over several packets', () => {
    const whole = datagram(4, 700);
    const halves = [whole.subarray(0, 350), whole.subarray(350)];
    const sections = halves.map((half, number) => mpeSection(NPA, half, { number, last: 1 }));
    const { ids, findings } = run(...tsPackets(sections, PID));
    expect([ids.flat(), findings]).toEqual([[4], []]);
  });

  test('one that is too long', () => {
    const packet = tsPacket(0, 0, true, 0, section(0, '0001 c1 00 00'), '00 bfff');
    expect(decode('mp2t', packet).findings).toEqual(['mp2t.section_too_long']);
  });
});

describe('over UDP', () => {
  test('each packet is a layer, and each flow has its own receiver', () => {
    const elsewhere = { ...OUTBOUND, to: '198.51.100.9' };
    const [start, end] = [octets(...PACKETS.slice(0, 2)), octets(...PACKETS.slice(2), NULL_PACKET)];
    const frames = decodeFrames('ip', [udpDatagram(start), udpDatagram(start, elsewhere), udpDatagram(end)]);
    expect(frames.flatMap(({ findings }) => findings)).toEqual([]);
    expect(frames[2].protocols).toBe('ip:udp:mp2t:ule:ip:udp:data:mp2t:ule:ip:udp:data:mp2t');
    expect(frames[2].column).toBe('UDP');
  });

  test('other datagrams are not taken', () => {
    for (const payload of [ascii('G'.repeat(376)), octets(PACKETS[0], '47'), octets(PACKETS[0], ones(188))])
      expect(decode('ip', udpDatagram(payload)).protocols).toBe('ip:udp:data');
  });
});

describe('a recording', () => {
  const sndus = Array.from({ length: 12 }, (_, i) => numbered(i + 1, 183));
  const packets = tsPackets(sndus, PID);
  const all = sndus.map((_, i) => i + 1);

  test.each([
    [188, '', ''],
    [192, '00001234', ''],
    [204, '', '00'.repeat(16)],
  ])('of %i-octet packets is found after noise', (size, lead, trail) => {
    const parts = [seeded(1).octets(501), ...packets.map((packet) => octets(lead, packet, trail))];
    const { ids, gaps, capture } = receive(undefined, parts);
    expect([ids.flat(), gaps]).toEqual([all, [[0, 501]]]);
    expect(capture.detection.reading.description).toContain(`${size}-octet`);
  });

  test('rides over a damaged sync byte, and is found again after a slip', () => {
    const changed = (packet: Uint8Array) => run(...packets.slice(0, 5), packet, ...packets.slice(6));
    expect(changed(flipBit(packets[5], 0))).toMatchObject({ findings: ['6 mp2t.sync_byte.bad'], gaps: [] });
    const slipped = changed(packets[5].subarray(0, 100));
    expect([slipped.ids.flat(), slipped.gaps]).toEqual([all.filter((id) => id !== 6), [[940, 100]]]);
  });

  test('is not seen in other octets', () => {
    const lines = ascii(`GET ${'x'.repeat(89)}\n`.repeat(500));
    for (const head of [seeded(2).octets(1 << 18), new Uint8Array(9000).fill(0x47), lines, octets('47')])
      expect(tsRecording.examine(head, new Settings()).confidence).toBeLessThan(15);
  });
});
