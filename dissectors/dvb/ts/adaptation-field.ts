import {
  bit,
  type Cursor,
  fields,
  group,
  malformed,
  octets,
  readUint,
  u8,
  u64,
} from '../../../shared/dissection/index.ts';

// length:8, then flags:8 and what they announce, then stuffing
// A clock reference is base:33 reserved:6 extension:9, and counts base * 300 + extension at 27 MHz.

const CLOCK_SIZE = 6;

const HEADING = fields('mp2t', { af: group('Adaptation Field') }).af;
const F = fields('mp2t.af', {
  length: u8('Adaptation Field Length'),
  di: bit('Discontinuity Indicator', 0x80),
  rai: bit('Random Access Indicator', 0x40),
  espi: bit('Elementary Stream Priority Indicator', 0x20),
  pcr_flag: bit('PCR Flag', 0x10),
  opcr_flag: bit('OPCR Flag', 0x08),
  sp_flag: bit('Splicing Point Flag', 0x04),
  tpd_flag: bit('Transport Private Data Flag', 0x02),
  afe_flag: bit('Adaptation Field Extension Flag', 0x01),
  pcr: u64('Program Clock Reference', { base: 'hex' }),
  opcr: u64('Original Program Clock Reference', { base: 'hex' }),
  sc: u8('Splice Countdown'),
  tpd_length: u8('Transport Private Data Length'),
  tpd: octets('Transport Private Data'),
  e_length: u8('Adaptation Field Extension Length'),
  extension: octets('Adaptation Field Extension'),
  stuffing_bytes: octets('Stuffing'),
});
const BAD_LENGTH = malformed(
  'mp2t.af.length.bad',
  'The adaptation field overruns the packet',
  'ISO/IEC 13818-1 §2.4.3.5',
);

function readClock(c: Cursor, field: typeof F.pcr): void {
  if (!c.need(CLOCK_SIZE, field.label)) return;
  if (c.wants(field)) {
    const low = readUint(c.bytes, c.pos + 4, 2);
    const base = 2 * readUint(c.bytes, c.pos, 4) + (low >> 15);
    c.add(field, BigInt(300 * base + (low & 0x1ff)), c.pos, CLOCK_SIZE);
  }
  c.skip(CLOCK_SIZE);
}

/** Reads the field, and returns whether it announces a discontinuity. */
export function readAdaptationField(packet: Cursor): boolean {
  const length = packet.read(F.length);
  if (length > packet.remaining) packet.flag(BAD_LENGTH, `${length} octets needed, ${packet.remaining} present`);
  if (length === 0) return false;
  const c = packet.take(Math.min(length, packet.remaining), HEADING);
  const discontinuous = c.peek(F.di) === 1;
  c.peek(F.rai);
  c.peek(F.espi);
  const hasClock = c.peek(F.pcr_flag);
  const hasOriginalClock = c.peek(F.opcr_flag);
  const hasCountdown = c.peek(F.sp_flag);
  const hasPrivateData = c.peek(F.tpd_flag);
  const hasExtension = c.read(F.afe_flag);
  if (hasClock) readClock(c, F.pcr);
  if (hasOriginalClock) readClock(c, F.opcr);
  if (hasCountdown) c.read(F.sc);
  if (hasPrivateData) c.show(F.tpd, c.read(F.tpd_length));
  if (hasExtension) c.show(F.extension, c.read(F.e_length));
  c.rest(F.stuffing_bytes);
  return discontinuous;
}
