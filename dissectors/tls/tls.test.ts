import { expect, test } from 'vitest';
import { prefixed, tlsHandshake, tlsRecord } from '../../samples/wire/applications.ts';
import { octets } from '../../samples/wire/octets.ts';
import { decode } from '../../testing/decode.ts';
import { expectFields } from '../../testing/expect.ts';

const RANDOM = '5a'.repeat(32);

test("a client's hello", () => {
  const extensions = prefixed(
    '0000 000e 000c 00 0009 612e6578616d706c65',
    '000a 0004 0002 001d 000d 0004 0002 0403 0010 0005 0003 026832 002b 0003 02 0304 fafa 0001 00',
  );
  const frame = decode('tls', tlsRecord(22, tlsHandshake(1, '0303', RANDOM, '01aa 0004 1301 c02f 0100', extensions)));
  expect([frame.info, frame.findings]).toEqual(['Client Hello (SNI=a.example)', []]);
  expectFields(frame, {
    'tls.handshake.session_id': 'aa',
    'tls.handshake.ciphersuite': '0x1301,0xc02f',
    'tls.handshake.extensions_server_name': 'a.example',
    'tls.handshake.extensions_supported_group': '0x001d',
    'tls.handshake.sig_hash_alg': '0x0403',
    'tls.handshake.extensions_alpn_str': 'h2',
    'tls.handshake.extensions.supported_version': '0x0304',
    'tls.handshake.extension.data': '00',
  });
});

test("a server's messages in one record", () => {
  const frame = decode('tls', '16 0303 003a 02000026 0303', RANDOM, '00 c02f 00 0b000008 000005 000002 3000 0e000000');
  expect([frame.info, frame.findings]).toEqual(['Server Hello, Certificate, Server Hello Done', []]);
  expectFields(frame, { 'tls.handshake.ciphersuite': '0xc02f', 'tls.handshake.certificate': '3000' });
});

test("the server's hello of a TLS 1.3 draft has no session", () => {
  const frame = decode('tls', tlsRecord(22, tlsHandshake(2, '7f14', RANDOM, '1303 0000')));
  expect([frame.get('tls.handshake.ciphersuite'), frame.findings]).toEqual(['0x1303', []]);
});

test.each([
  ['15 0303 0002 0228', 'Alert (Handshake Failure)'],
  ['15 0303 0003 022800', 'Encrypted Alert'],
  ['17 0303 0001 00 17 0303 0000', 'Application Data, Application Data'],
  ['14 0303 0001 01 16 0303 0004 0e000000', 'Change Cipher Spec, Encrypted Handshake Message'],
  ['16 0303 0006 0b001000 0000', 'Certificate (fragment)'],
])('%s is %s', (bytes, info) => {
  const frame = decode('tls', bytes);
  expect([frame.info, frame.findings]).toEqual([info, []]);
});

test('what is no record, or too long for one, is flagged', () => {
  expect(decode('tls', '474554202f').findings).toEqual(['tls.ignored_unknown_record']);
  expect(decode('tls', octets('17 0303 4801', new Uint8Array(0x4801))).findings).toEqual(['tls.record.length.invalid']);
  expect(decode('tls', '17 0303 0009 00').findings).toEqual(['_ws.malformed.expert']);
});
