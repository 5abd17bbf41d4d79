import {
  type Cursor,
  fields,
  group,
  malformed,
  type Names,
  octets,
  type Protocol,
  protocol,
  readUint,
  rule,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import {
  type Direction,
  NOT_A_MESSAGE,
  needs,
  type StreamMessage,
  type StreamReader,
} from '../../shared/streams/stream.ts';
import { tcpStream } from '../transport/tcp-stream.ts';
import { readHandshakes } from './handshake.ts';
import { ALERT_NAMES, VERSION_NAMES } from './names.ts';

// content_type:8 version:16 length:16, fragment

const SPEC = 'RFC 8446 §5.1';
const HEADER_SIZE = 5;
/** What TLS 1.2 allows a protected record; later versions allow less. */
const LONGEST_RECORD = 2 ** 14 + 2048;
const CHANGE_CIPHER_SPEC = 20;
const ALERT = 21;
const HANDSHAKE = 22;
const APPLICATION_DATA = 23;
const HEARTBEAT = 24;
const CLIENT_HELLO = 1;
const SERVER_HELLO = 2;
const CONTENT_NAMES: Names = {
  [CHANGE_CIPHER_SPEC]: 'Change Cipher Spec',
  [ALERT]: 'Alert',
  [HANDSHAKE]: 'Handshake',
  [APPLICATION_DATA]: 'Application Data',
  [HEARTBEAT]: 'Heartbeat',
};

const F = fields('tls', {
  record: group('Record Layer'),
  'record.content_type': u8('Content Type', { names: CONTENT_NAMES }),
  'record.version': u16('Version', { base: 'hex', names: VERSION_NAMES }),
  'record.length': u16('Length'),
  change_cipher_spec: group('Change Cipher Spec Message'),
  'alert_message.level': u8('Level', { names: { 1: 'Warning', 2: 'Fatal' } }),
  'alert_message.desc': u8('Description', { names: ALERT_NAMES }),
  app_data: octets('Encrypted Application Data'),
  'record.fragment': octets('Fragment'),
});
const NOT_A_RECORD = malformed('tls.ignored_unknown_record', 'This is no TLS record', SPEC);
const TOO_LONG = rule('tls.record.length.invalid', 'warning', 'The record is longer than allowed', 'RFC 5246 §6.2.3');

/** Whether the octets in hand can start a record. */
function fitsHeader(bytes: Uint8Array, at: number, end: number): boolean {
  if (bytes[at] < CHANGE_CIPHER_SPEC || bytes[at] > HEARTBEAT) return false;
  return (end - at < 2 || bytes[at + 1] === 3) && (end - at < 3 || bytes[at + 2] <= 4);
}

function recognize(bytes: Uint8Array, start: number, end: number): boolean | undefined {
  if (bytes[start] !== HANDSHAKE || !fitsHeader(bytes, start, end)) return false;
  if (end - start <= HEADER_SIZE) return undefined;
  return bytes[start + HEADER_SIZE] === CLIENT_HELLO || bytes[start + HEADER_SIZE] === SERVER_HELLO;
}

class TlsReader implements StreamReader {
  /** 1 if the sender has switched its cipher on. */
  tag = 0;
  headLength = 0;
  private readonly ciphered = [0, 0];

  measure(bytes: Uint8Array, start: number, end: number, direction: Direction): number {
    if (!fitsHeader(bytes, start, end)) return NOT_A_MESSAGE;
    if (end - start < HEADER_SIZE) return needs(end - start + 1);
    this.tag = this.ciphered[direction];
    this.headLength = bytes[start] === APPLICATION_DATA ? HEADER_SIZE : 0;
    if (bytes[start] === CHANGE_CIPHER_SPEC) this.ciphered[direction] = 1;
    return HEADER_SIZE + readUint(bytes, start + 3, 2);
  }

  /** Ciphertext looks like a header once in some megabytes, so the header that follows must fit too if it is in hand. */
  resync(bytes: Uint8Array, start: number, end: number): number {
    for (let at = start; at + HEADER_SIZE <= end; at++) {
      if (!fitsHeader(bytes, at, end)) continue;
      const length = readUint(bytes, at + 3, 2);
      const next = at + HEADER_SIZE + length;
      if (length > 0 && length <= LONGEST_RECORD && (next >= end || fitsHeader(bytes, next, end))) return at;
    }
    return -1;
  }
}

function readAlert(c: Cursor): void {
  c.read(F['alert_message.level']);
  const description = c.read(F['alert_message.desc']);
  c.info?.set(`Alert (${ALERT_NAMES[description] ?? description})`);
}

function dissect(outer: Cursor, message: StreamMessage): void {
  if (!fitsHeader(outer.bytes, outer.pos, outer.captured)) {
    outer.flag(NOT_A_RECORD, undefined, outer.pos, 3);
    outer.data();
    return;
  }
  const c = outer.take(outer.remaining, F.record);
  const type = c.read(F['record.content_type']);
  c.info?.set(CONTENT_NAMES[type]);
  c.tree?.describe(CONTENT_NAMES[type]);
  c.show(F['record.version']);
  const length = c.read(F['record.length']);
  if (length > LONGEST_RECORD) c.flag(TOO_LONG, `${length} octets`);
  const body = c.take(length);
  if (type === APPLICATION_DATA) body.rest(F.app_data);
  else if (type === HANDSHAKE) readHandshakes(body, message.tag === 1);
  else if (type === CHANGE_CIPHER_SPEC) body.rest(F.change_cipher_spec);
  else if (type === ALERT && length === 2) readAlert(body);
  else if (type === ALERT) body.info?.set('Encrypted Alert');
  body.rest(F['record.fragment']);
}

/** For protocols that turn to TLS within a connection: `link.handOver(TLS_STREAM, direction)`. */
export const TLS_STREAM = tcpStream({
  standsAlone: true,
  ports: [443, 465, 563, 636, 853, 989, 990, 992, 993, 995, 5061, 8883],
  recognize,
  open: () => new TlsReader(),
  bodyFields: [F.app_data],
  dissect,
});

export const tls: Protocol = protocol({
  name: 'tls',
  title: 'Transport Layer Security',
  tint: 'violet',
  column: 'TLS',
  spec: SPEC,
  on: TLS_STREAM.on,
  leadsTo: [],
  dissect: TLS_STREAM.alone,
});
