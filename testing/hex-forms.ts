import { ascii, toHex } from '../samples/wire/octets.ts';

// Octets as tools and people write them out.

type Line = (part: Uint8Array, offset: number) => string;

const pairs = (bytes: Uint8Array) => toHex(bytes).match(/../g) ?? [];
export const chunks = (bytes: Uint8Array, size: number) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
const characters = (bytes: Uint8Array) => String.fromCharCode(...bytes).replace(/[^ -~]/g, '.');
export const grouped = (bytes: Uint8Array, size: number) => chunks(bytes, size).map(toHex).join(' ');
const words = (bytes: Uint8Array, size: number) =>
  chunks(bytes, size)
    .map((word) => toHex(word.toReversed()).padStart(2 * size, '0'))
    .join(' ');
const place = (offset: number, digits: number, radix = 16) => offset.toString(radix).padStart(digits, '0');
export const lines = (bytes: Uint8Array, line: Line, width = 16) =>
  chunks(bytes, width)
    .map((part, i) => line(part, i * width))
    .join('\n');
const squeezed = (bytes: Uint8Array, line: Line, end: string) =>
  `${chunks(bytes, 16)
    .map((part, i, all) => (i > 0 && toHex(part) === toHex(all[i - 1]) ? '*' : line(part, 16 * i)))
    .join('\n')
    .replace(/(\*\n)+/g, '*\n')}\n${end}\n`;

export const xxd = (bytes: Uint8Array) =>
  lines(bytes, (part, at) => `${place(at, 8)}: ${grouped(part, 2).padEnd(39)}  ${characters(part)}`);
export const wireshark = (bytes: Uint8Array) =>
  lines(bytes, (part, at) => `${place(at, 4)}  ${grouped(part, 1).padEnd(47)}   ${characters(part)}`);
export const spaced = (bytes: Uint8Array) => lines(bytes, (part) => grouped(part, 1));

export const FORMS: Readonly<Record<string, (bytes: Uint8Array) => string>> = {
  stream: toHex,
  'upper case with 0x': (bytes) => `0x${toHex(bytes).toUpperCase()}`,
  colons: (bytes) => pairs(bytes).join(':'),
  'unpadded colons': (bytes) => [...bytes].map((octet) => octet.toString(16)).join(':'),
  dashes: (bytes) => pairs(bytes).join('-'),
  dots: (bytes) => chunks(bytes, 2).map(toHex).join('.'),
  tabs: (bytes) => pairs(bytes).join('\t'),
  'no-break spaces': (bytes) => pairs(bytes).join('\u00a0'),
  'one octet a line': (bytes) => pairs(bytes).join('\n'),
  wrapped: spaced,
  'wrapped words': (bytes) => lines(bytes, (part) => grouped(part, 2)),
  'wrapped at an odd width': (bytes) => toHex(bytes).replace(/.{75}/g, '$&\n'),
  'double spacing': (bytes) => spaced(bytes).replaceAll('\n', '\n\n'),
  'a character column without offsets': (bytes) =>
    lines(bytes, (part) => `${grouped(part, 1).padEnd(47)}   ${characters(part)}`),
  'remarks after the data': (bytes) => lines(bytes, (part, at) => `${grouped(part, 1)}   octets from ${at} on`, 4),
  comments: (bytes) => lines(bytes, (part, at) => `# part ${at}\n${grouped(part, 1)}  // ff ff`, 20),
  'a label': (bytes) => `12:00:01.250 eth0 TX: ${grouped(bytes, 1)}`,
  'a JSON string': (bytes) => `{\n  "frame": "${toHex(bytes)}"\n}`,
  fromhex: (bytes) => `packet = bytes.fromhex('${toHex(bytes)}')`,
  'a C array': (bytes) =>
    `static const unsigned char pkt1[${bytes.length}] = {\n${lines(
      bytes,
      (part) =>
        `${pairs(part)
          .map((pair) => `0x${pair}, `)
          .join('')}/* ${characters(part)} */`,
      8,
    )}\n};`,
  'a Java array': (bytes) =>
    `byte[] b = { ${pairs(bytes)
      .map((pair) => `(byte) 0x${pair}`)
      .join(', ')} };`,
  'assembler suffixes': (bytes) =>
    pairs(bytes)
      .map((pair) => `${pair}h`)
      .join(', '),
  'C strings': (bytes) => `char *p =\n${lines(bytes, (part) => `  "\\x${pairs(part).join('\\x')}" \\`)};`,
  'bare escapes': (bytes) => `\\x${pairs(bytes).join('\\x')}`,
  'Python bytes': (bytes) =>
    `>>> data\nb'${String.fromCharCode(...bytes).replace(/[^ -&(-[\]-~]/g, (c) => (c === '\n' ? '\\n' : `\\x${place(c.charCodeAt(0), 2)}`))}'`,
  base64: (bytes) => Buffer.from(bytes).toString('base64').replace(/.{76}/g, '$&\n'),
  'base64 in armour': (bytes) =>
    `-----BEGIN PACKET-----\n${Buffer.from(bytes).toString('base64url').replace(/.{64}/g, '$&\n')}\n-----END PACKET-----`,
  xxd,
  'xxd -e': (bytes) =>
    lines(
      bytes,
      (part, at) =>
        `${place(at, 8)}: ${chunks(part, 4)
          .map((word) => toHex(word.toReversed()).padStart(8))
          .join(' ')
          .padEnd(35)}  ${characters(part)}`,
    ),
  'xxd in a quoted mail with CRLF': (bytes) =>
    `On Monday you wrote:\n\`\`\`\n${xxd(bytes)}\n\`\`\``.replace(/^/gm, '> > ').replaceAll('\n', '\r\n'),
  'xxd with its spaces collapsed': (bytes) => xxd(bytes).replace(/ +/g, ' '),
  'xxd in colour': (bytes) => xxd(bytes).replace(/ 0000/g, ' \x1b[1;37m0000\x1b[0m'),
  'hexdump -C': (bytes) =>
    squeezed(
      bytes,
      (part, at) =>
        `${place(at, 8)}  ${`${grouped(part.subarray(0, 8), 1)}  ${grouped(part.subarray(8), 1)}`.padEnd(48)}  |${characters(part)}|`,
      place(bytes.length, 8),
    ),
  hexdump: (bytes) => squeezed(bytes, (part, at) => `${place(at, 7)} ${words(part, 2)}`, place(bytes.length, 7)),
  'od -t x4': (bytes) =>
    squeezed(bytes, (part, at) => `${place(at, 7, 8)} ${words(part, 4)}`, place(bytes.length, 7, 8)),
  'od -A d -t x1': (bytes) =>
    squeezed(bytes, (part, at) => `${place(at, 7, 10)} ${grouped(part, 1)}`, place(bytes.length, 7, 10)),
  'od -b': (bytes) =>
    squeezed(
      bytes,
      (part, at) => `${place(at, 7, 8)} ${[...part].map((octet) => place(octet, 3, 8)).join(' ')}`,
      place(bytes.length, 7, 8),
    ),
  od: (bytes) =>
    squeezed(
      bytes,
      (part, at) =>
        `${place(at, 7, 8)} ${words(part, 2).replace(/\w+/g, (word) => place(Number.parseInt(word, 16), 6, 8))}`,
      place(bytes.length, 7, 8),
    ),
  tcpdump: (bytes) =>
    `10:00:00.000000 IP 192.0.2.1.1 > 192.0.2.2.2: UDP, length 79\n${lines(bytes, (part, at) => `\t0x${place(at, 4)}:  ${grouped(part, 2).padEnd(39)}  ${characters(part).replaceAll(' ', '.')}`)}`,
  wireshark,
  'Wireshark with a tree and a reassembled tab': (bytes) =>
    `Frame 1: 60 bytes\n    0100 .... = Version: 4\n    0000 0000 0000 0101 = Offset: 5\n    Data: 00112233445566778899\n\nFrame (${bytes.length} bytes):\n${wireshark(bytes)}\nReassembled TCP (55 bytes):\n${wireshark(ascii('octets of another buffer, which are not the frame'))}\n`,
  OpenSSL: (bytes) =>
    lines(
      bytes,
      (part, at) =>
        `${place(at, 4)} - ${grouped(part, 1)
          .replace(/^(.{23}) /, '$1-')
          .padEnd(47)}   ${characters(part)}`,
    ),
  'PowerShell Format-Hex': (bytes) =>
    `           00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n\n${lines(bytes, (part, at) => `${place(at, 8).toUpperCase()}   ${grouped(part, 1).toUpperCase().padEnd(47)}  ${characters(part)}`)}`,
  'a kernel log': (bytes) =>
    lines(
      bytes,
      (part, at) => `[  812.004411] eth0 rx: ${place(at, 8)}: ${grouped(part, 1).padEnd(47)}  ${characters(part)}`,
    ),
  "a router's log": (bytes) =>
    lines(
      bytes,
      (part, at) =>
        `*Mar  1 00:04:10.211: ${place(0x7e00a50 + at, 8).toUpperCase()}: ${grouped(part, 4).toUpperCase()}`,
    ),
  gdb: (bytes) =>
    `(gdb) x/${bytes.length}xb buffer\n${lines(bytes, (part, at) => `0x7fffffffe${place(0x310 + at, 3)}:\t0x${pairs(part).join('\t0x')}`, 8)}`,
  'gdb with symbols': (bytes) =>
    lines(
      bytes,
      (part, at) => `0x404${place(0x60 + at, 3)} <buffer${at ? `+${at}` : ''}>:\t0x${pairs(part).join('\t0x')}`,
      8,
    ),
  'decimal offsets': (bytes) => lines(bytes, (part, at) => `${String(at).padStart(4)}: ${grouped(part, 1)}`, 10),
  'a page break in the middle': (bytes) =>
    wireshark(bytes).replace(
      '\n0040',
      '\n\nAuthor              Informational              [Page 12]\n\f\nRFC 0000      Title      May 2001\n\n0040',
    ),
};
