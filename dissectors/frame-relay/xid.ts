import { type Cursor, type Field, fields, group, octets, rule, u8, u16 } from '../../shared/dissection/index.ts';
import { type Circuit, circuitOf, type Path } from './circuit.ts';

// format:8, then groups of id:8 length:16, each holding parameters of id:8 length:8 value

const SPEC = 'RFC 1294 §8';
const GENERAL_PURPOSE = 0x82;
const NEGOTIATION = 0x80;
const TRANSMIT_SIZE = 0x05;
const RECEIVE_SIZE = 0x06;
const WINDOW = 0x07;
const TIMER = 0x09;

const VALUES = fields('fr.xid', {
  tx_size: u16('Maximum frame size, transmit', { unit: 'bytes' }),
  rx_size: u16('Maximum frame size, receive', { unit: 'bytes' }),
  window: u8('Window size', { names: { 0: 'No acknowledged mode' } }),
  timer: u8('Retransmission timer'),
});
const PARAMETERS: ReadonlyMap<number, Field<number>> = new Map([
  [TRANSMIT_SIZE, VALUES.tx_size],
  [RECEIVE_SIZE, VALUES.rx_size],
  [WINDOW, VALUES.window],
  [TIMER, VALUES.timer],
]);
const F = fields('fr.xid', {
  format: u8('Format identifier', { base: 'hex', names: { [GENERAL_PURPOSE]: 'General purpose' } }),
  group: u8('Group identifier', { base: 'hex', names: { [NEGOTIATION]: 'Parameter negotiation' } }),
  group_length: u16('Group length'),
  parameter: group('Parameter'),
  'parameter.id': u8('Identifier', {
    base: 'hex',
    names: Object.fromEntries([...PARAMETERS].map(([id, { label }]) => [id, label])),
  }),
  'parameter.length': u8('Length'),
  value: octets('Value'),
});
const UNKNOWN_FORMAT = rule('fr.xid.unknown_format', 'warning', 'The XID format is not 0x82', SPEC);
const UNKNOWN_GROUP = rule('fr.xid.unknown_group', 'note', 'The XID group is not 0x80', SPEC);
const BAD_LENGTH = rule('fr.xid.bad_length', 'warning', 'The parameter has the wrong length', SPEC);
const NOT_REDUCED = rule(
  'fr.xid.not_reduced',
  'warning',
  'The response would send larger frames than the command can receive',
  SPEC,
);

type Values = Map<number, number>;

function readParameter(c: Cursor, values: Values): void {
  const id = c.read(F['parameter.id']);
  const length = c.read(F['parameter.length']);
  const field = PARAMETERS.get(id);
  if (field && length === field.size) {
    const value = c.read(field);
    if (!c.short) values.set(id, value);
    c.tree?.describe(`${field.label}: ${value}`);
    c.info?.append(`, ${field.name.slice('fr.xid.'.length)}=${value}`);
    return;
  }
  if (field) c.flag(BAD_LENGTH, `${length}, not ${field.size}`);
  c.show(F.value, length);
}

function readGroup(c: Cursor, values: Values): void {
  const known = c.read(F.group) === NEGOTIATION;
  if (!known) c.flag(UNKNOWN_GROUP);
  const body = c.take(c.read(F.group_length));
  if (!known) body.rest(F.value);
  while (body.more()) body.group(F.parameter, () => readParameter(body, values));
}

/** Returns the size that the command could receive, if this is a response that would send more; otherwise 0. */
function negotiate(circuit: Circuit, values: Values, response: boolean): number {
  const transmit = values.get(TRANSMIT_SIZE);
  const receive = values.get(RECEIVE_SIZE) ?? Infinity;
  const offered = circuit.offeredSize;
  const refuses = values.get(WINDOW) === 0;
  circuit.offeredSize = response ? Infinity : receive;
  circuit.agreedSize = response ? Math.max(transmit ?? Infinity, receive) : Infinity;
  circuit.refusesAcknowledged = refuses || (response && circuit.refusesAcknowledged);
  return response && transmit !== undefined && transmit > offered ? offered : 0;
}

/** Reads the information field of an XID frame. */
export function readXid(c: Cursor, path: Path, response: boolean): void {
  c.info?.set(response ? 'XID response' : 'XID command');
  if (c.remaining === 0) return;
  const start = c.pos;
  if (c.read(F.format) !== GENERAL_PURPOSE) {
    c.flag(UNKNOWN_FORMAT);
    c.data();
    return;
  }
  const values: Values = new Map();
  while (c.more()) readGroup(c, values);
  if (c.quoted) return;
  const offered = c.remember(() => negotiate(circuitOf(c, path), values, response));
  if (offered > 0) c.flag(NOT_REDUCED, `${values.get(TRANSMIT_SIZE)}, against ${offered}`, start, c.pos - start);
}
