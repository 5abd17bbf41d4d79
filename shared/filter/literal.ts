import type { Field } from '../dissection/field.ts';
import { fromHex } from '../text/octets.ts';
import { MONTHS, NANOS_PER_SECOND } from '../text/time.ts';
import { FilterError } from './error.ts';
import type { Token } from './lexer.ts';
import { constant, KIND_NAMES, type Kind, type Operand } from './operand.ts';

const BOOLEAN_WORDS = new Map([
  ['true', 1],
  ['false', 0],
  ['set', 1],
  ['not set', 0],
]);

export function narrowed(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function parseInteger(text: string): number | bigint | undefined {
  const parts = /^(-?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.exec(text);
  if (!parts) return undefined;
  const magnitude = BigInt(/^0\d/.test(parts[2]) ? `0o${parts[2]}` : parts[2]);
  return narrowed(parts[1] ? -magnitude : magnitude);
}

function namedValue(text: string, field: Field | undefined): number | undefined {
  const lower = text.toLowerCase();
  const entries = Object.entries(field?.names ?? {});
  const entry = entries.find(([, name]) => name === text) ?? entries.find(([, name]) => name.toLowerCase() === lower);
  if (entry) return Number(entry[0]);
  return field?.type === 'bool' ? BOOLEAN_WORDS.get(lower) : undefined;
}

function integerLiteral(token: Token, field: Field | undefined): number | bigint | undefined {
  if (token.kind === 'character') return token.octets?.length === 1 ? token.octets[0] : undefined;
  const value =
    (token.kind === 'word' ? parseInteger(token.text) : undefined) ??
    namedValue(token.text, field) ??
    parseInteger(token.text);
  if (value === undefined || !field) return value;
  if (field.type === 'bool') return value === 0 ? 0 : 1;
  const largest = 2n ** BigInt(8 * (field.size || 8)) - 1n;
  if (field.type !== 'int' && (value < 0 || value > largest)) {
    throw new FilterError(`${token.text} is out of range for ${field.name}, which holds 0 to ${largest}.`, token);
  }
  return value;
}

function parseOctets({ kind, text, octets }: Token): Uint8Array | undefined {
  if (kind !== 'word') return octets;
  const digits = text.replace(/^:/, '');
  if (/^[\da-f]{1,2}([:.-][\da-f]{1,2})*$/i.test(digits))
    return Uint8Array.from(digits.split(/[:.-]/), (pair) => Number.parseInt(pair, 16));
  const joined = digits.replace(/^0x/i, '').replace(/(?<=^(?:[\da-f]{4}\.)*[\da-f]{4})\./gi, '');
  if (/^([\da-f]{2})+$/i.test(joined)) return fromHex(joined);
  const number = parseInteger(text);
  return number !== undefined && number >= 0 && number <= 255 ? Uint8Array.of(Number(number)) : undefined;
}

function parseIpv4(text: string): number | undefined {
  const parts = text.split('.');
  if (parts.length !== 4 || !parts.every((part) => /^\d{1,3}$/.test(part) && Number(part) <= 255)) return undefined;
  return parts.reduce((address, part) => address * 256 + Number(part), 0);
}

function parseIpv6(text: string): Uint8Array | undefined {
  const plain = text.replace(/\d+\.[\d.]+$/, (dotted) => {
    const address = parseIpv4(dotted);
    return address === undefined ? dotted : `${(address >>> 16).toString(16)}:${(address & 0xffff).toString(16)}`;
  });
  const [head, tail, extra] = plain.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const missing = 8 - head.length - (tail?.length ?? 0);
  if (extra || (tail ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...head, ...Array<string>(missing).fill('0'), ...(tail ?? [])];
  if (!groups.every((part) => /^[\da-f]{1,4}$/i.test(part))) return undefined;
  return Uint8Array.from(groups.flatMap((part) => [Number.parseInt(part, 16) >> 8, Number.parseInt(part, 16) & 255]));
}

function subnetLiteral(text: string, kind: 'ipv4' | 'ipv6'): Operand | undefined {
  const [address, prefix] = text.split('/');
  const value = kind === 'ipv4' ? parseIpv4(address) : parseIpv6(address);
  if (value === undefined || (prefix !== undefined && !(Number(prefix) <= (kind === 'ipv4' ? 32 : 128))))
    return undefined;
  return constant(kind, value, prefix === undefined ? undefined : Number(prefix));
}

function fractionNanos(digits = ''): bigint {
  return BigInt(digits.padEnd(9, '0').slice(0, 9));
}

function parseSeconds(text: string): bigint | undefined {
  const parts = /^(-?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text);
  if (!parts) return undefined;
  const nanos = BigInt(parts[2] || 0) * NANOS_PER_SECOND + fractionNanos(parts[3]);
  return parts[1] ? -nanos : nanos;
}

/** As in Wireshark, a time without a zone is local time. */
function parseDate(text: string): bigint | undefined {
  const iso = text
    .trim()
    .replace(/^([a-z]{3}) +(\d\d?), *(\d{4})/i, (whole, name: string, day: string, year: string) => {
      const month = MONTHS.findIndex((known) => known.toLowerCase() === name.toLowerCase()) + 1;
      return month === 0 ? whole : `${year}-${String(month).padStart(2, '0')}-${day.padStart(2, '0')}`;
    });
  const parts =
    /^(\d{4}-\d\d-\d\d)(?:[T ]+(\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d+))?)?)?)? *(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i.exec(iso);
  if (!parts) return parseSeconds(text);
  const [, date, hour = '00', minute = '00', second = '00', fraction, zone = ''] = parts;
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(3).replace(':', '') || '00'}` : zone && 'Z';
  const milliseconds = Date.parse(`${date}T${hour}:${minute}:${second}${offset}`);
  return Number.isNaN(milliseconds)
    ? undefined
    : BigInt(milliseconds / 1000) * NANOS_PER_SECOND + fractionNanos(fraction);
}

function tryLiteral(token: Token, kind: Kind, field: Field | undefined): Operand | undefined {
  const { text } = token;
  const present = (value: number | bigint | Uint8Array | undefined): Operand | undefined =>
    value === undefined ? undefined : constant(kind, value);
  switch (kind) {
    case 'integer':
      return present(integerLiteral(token, field));
    case 'float':
      return present(text !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined);
    case 'time':
      return present(parseDate(text));
    case 'duration':
      return present(parseSeconds(text));
    case 'string':
      return constant(kind, text);
    case 'bytes':
      // People quote MAC addresses; for other byte fields, quotes mean the text's own octets.
      return present(
        parseOctets(
          field?.type === 'ether' && /^([\da-f]{2}[:-])+[\da-f]{2}$/i.test(text) ? { ...token, kind: 'word' } : token,
        ),
      );
    case 'ipv4':
    case 'ipv6':
      return subnetLiteral(text, kind);
    default:
      return undefined;
  }
}

/** Reads a literal as the kind of value that the other side has. `advice` ends the message if it is not one. */
export function literal(token: Token, kind: Kind, field: Field | undefined, advice: () => string): Operand {
  const operand = tryLiteral(token, kind, field);
  if (operand) return operand;
  const named = kind === 'integer' && field?.names ? ` or the name of a value of ${field.name}` : '';
  throw new FilterError(`"${token.text}" is not ${KIND_NAMES[kind]}${named}.${advice()}`, token);
}
