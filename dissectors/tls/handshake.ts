import {
  type Cursor,
  type Field,
  fields,
  group,
  octets,
  Tlv,
  text,
  u8,
  u16,
  u24,
} from '../../shared/dissection/index.ts';
import { CIPHER_SUITE_NAMES, EXTENSION_NAMES, GROUP_NAMES, HANDSHAKE_NAMES, VERSION_NAMES } from './names.ts';

// type:8 length:24, body
// hello: version:16 random:256 session_id<8> cipher_suites<16> compression_methods<8> extensions<16>
// where x<n> is x after its length in n bits. A server's hello has one suite and one method, with no lengths.

const HEADER_SIZE = 4;
const CLIENT_HELLO = 1;
const SERVER_HELLO = 2;
const CERTIFICATE = 11;
const DRAFT_VERSIONS = 0x7f;
const RANDOM_SIZE = 32;

const { handshake: HEADING } = fields('tls', { handshake: group('Handshake Protocol', { spec: 'RFC 8446 §4' }) });
const F = fields('tls.handshake', {
  type: u8('Handshake Type', { names: HANDSHAKE_NAMES }),
  length: u24('Length'),
  version: u16('Version', { base: 'hex', names: VERSION_NAMES }),
  random: octets('Random'),
  session_id_length: u8('Session ID Length'),
  session_id: octets('Session ID'),
  cipher_suites_length: u16('Cipher Suites Length'),
  ciphersuites: group('Cipher Suites'),
  ciphersuite: u16('Cipher Suite', { base: 'hex', names: CIPHER_SUITE_NAMES }),
  comp_methods_length: u8('Compression Methods Length'),
  comp_method: u8('Compression Method', { names: { 0: 'null', 1: 'DEFLATE' } }),
  extensions_length: u16('Extensions Length'),
  extension: group('Extension'),
  'extension.type': u16('Type', { names: EXTENSION_NAMES }),
  'extension.len': u16('Length'),
  'extension.data': octets('Data'),
  extensions_server_name_list_len: u16('Server Name list length'),
  extensions_server_name_type: u8('Server Name Type', { names: { 0: 'host_name' } }),
  extensions_server_name_len: u16('Server Name length'),
  extensions_server_name: text('Server Name', { spec: 'RFC 6066 §3' }),
  extensions_supported_groups_length: u16('Supported Groups List Length'),
  extensions_supported_group: u16('Supported Group', { base: 'hex', names: GROUP_NAMES }),
  sig_hash_alg_len: u16('Signature Hash Algorithms Length'),
  sig_hash_alg: u16('Signature Algorithm', { base: 'hex' }),
  extensions_alpn_len: u16('ALPN Extension Length'),
  extensions_alpn_str_len: u8('ALPN string length'),
  extensions_alpn_str: text('ALPN Next Protocol', { spec: 'RFC 7301 §3.1' }),
  'extensions.supported_versions_len': u8('Supported Versions length'),
  'extensions.supported_version': u16('Supported Version', { base: 'hex', names: VERSION_NAMES }),
  certificates_length: u24('Certificates Length'),
  certificate_length: u24('Certificate Length'),
  certificate: octets('Certificate'),
  body: octets('Body'),
  encrypted: octets('Encrypted or continued handshake message'),
});

function readList(c: Cursor, length: Field<number>, entry: Field<number>, heading?: Field<null>): void {
  const list = c.take(c.read(length), heading);
  while (list.more()) list.show(entry);
}

function readServerNames(c: Cursor): void {
  const list = c.take(c.read(F.extensions_server_name_list_len));
  while (list.more()) {
    list.show(F.extensions_server_name_type);
    const length = list.read(F.extensions_server_name_len);
    if (list.info) list.info.append(` (SNI=${list.readText(F.extensions_server_name, length)})`);
    else list.show(F.extensions_server_name, length);
  }
}

const EXTENSIONS: Readonly<Record<number, (c: Cursor, fromClient: boolean) => void>> = {
  0: readServerNames,
  10: (c) => readList(c, F.extensions_supported_groups_length, F.extensions_supported_group),
  13: (c) => readList(c, F.sig_hash_alg_len, F.sig_hash_alg),
  16(c) {
    const list = c.take(c.read(F.extensions_alpn_len));
    while (list.more()) list.show(F.extensions_alpn_str, list.read(F.extensions_alpn_str_len));
  },
  43(c, fromClient) {
    if (fromClient) readList(c, F['extensions.supported_versions_len'], F['extensions.supported_version']);
    else c.show(F['extensions.supported_version']);
  },
};

const EXTENSION = new Tlv({ typeSize: 2, lengthSize: 2 });

function readExtensions(hello: Cursor, fromClient: boolean): void {
  const list = hello.take(hello.read(F.extensions_length));
  while (list.more()) {
    const c = EXTENSION.take(list, F.extension);
    const type = c.read(F['extension.type']);
    c.tree?.describe(EXTENSION_NAMES[type] ?? `type ${type}`);
    if (c.read(F['extension.len']) > 0) EXTENSIONS[type]?.(c, fromClient);
    c.rest(F['extension.data']);
  }
}

function readHello(c: Cursor, fromClient: boolean): void {
  const version = c.read(F.version);
  // The server's hello in drafts of TLS 1.3, which gave their own version here, has no session or compression.
  const brief = !fromClient && version >> 8 === DRAFT_VERSIONS;
  c.show(F.random, RANDOM_SIZE);
  const idLength = brief ? 0 : c.read(F.session_id_length);
  if (idLength > 0) c.show(F.session_id, idLength);
  if (fromClient) {
    readList(c, F.cipher_suites_length, F.ciphersuite, F.ciphersuites);
    readList(c, F.comp_methods_length, F.comp_method);
  } else {
    c.show(F.ciphersuite);
    if (!brief) c.show(F.comp_method);
  }
  if (c.more()) readExtensions(c, fromClient);
}

function readCertificates(c: Cursor): void {
  const list = c.take(c.read(F.certificates_length));
  while (list.more()) list.show(F.certificate, list.read(F.certificate_length));
}

/** Whether a message in the clear seems to start here. */
function startsMessage(c: Cursor, ciphered: boolean): boolean {
  const type = c.look();
  const length = c.look(1, 3);
  if (HANDSHAKE_NAMES[type] === undefined || length < 0) return false;
  // TLS 1.3 sends Change Cipher Spec for show, and a second hello may follow it in the clear.
  if (ciphered) return (type === CLIENT_HELLO || type === SERVER_HELLO) && HEADER_SIZE + length === c.remaining;
  return length < 1 << 17;
}

/** Reads the handshake messages of one record. `ciphered` says that its sender has sent Change Cipher Spec. */
export function readHandshakes(record: Cursor, ciphered: boolean): void {
  for (let first = true; record.more(); first = false) {
    if (!first) record.info?.keep();
    if (!startsMessage(record, ciphered)) {
      record.info?.set(ciphered ? 'Encrypted Handshake Message' : 'Handshake fragment');
      record.rest(F.encrypted);
      return;
    }
    const size = HEADER_SIZE + record.look(1, 3);
    const fits = size <= record.remaining;
    const c = record.take(fits ? size : record.remaining, HEADING);
    const type = c.read(F.type);
    c.show(F.length);
    c.info?.set(fits ? HANDSHAKE_NAMES[type] : `${HANDSHAKE_NAMES[type]} (fragment)`);
    c.tree?.describe(HANDSHAKE_NAMES[type]);
    if (fits && (type === CLIENT_HELLO || type === SERVER_HELLO)) readHello(c, type === CLIENT_HELLO);
    else if (fits && type === CERTIFICATE) readCertificates(c);
    c.rest(F.body);
  }
}
