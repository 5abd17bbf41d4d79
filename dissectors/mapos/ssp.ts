import {
  type Cursor,
  type Field,
  fields,
  group,
  type Protocol,
  plural,
  protocol,
  rule,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { type Addressing, CONTROL_PROCESSOR, DESTINATION, MAPOS_16 } from './address.ts';
import { MAPOS_SSP, maposProtocols } from './protocols.ts';

// command:8 version:8 unused:16, then 1 to 25 of: family:16 zero:16 address:32 mask:32 zero:32 metric:32

const PACKET = 'RFC 2174 §5.1.1';
const HEADER = 'RFC 2174 §5.1.2';
const ENTRY = 'RFC 2174 §5.1.3';
const ENTRY_SIZE = 20;
const MAX_ENTRIES = 25;
const REQUEST = 1;
const WHOLE_TABLE = 0;
const ROUTE = 2;
const UNREACHABLE = 16;
const MAX_METRIC = 31;
const COMMANDS: Readonly<Record<number, string>> = { [REQUEST]: 'Request', 2: 'Response' };

function metricText(metric: number): string {
  if (metric === 0) return '0 (the switch itself)';
  if (metric === UNREACHABLE) return '16 (unreachable)';
  const poisoned = metric > UNREACHABLE && metric <= MAX_METRIC;
  return poisoned ? `${metric} (poisoned reverse of ${metric - UNREACHABLE})` : String(metric);
}

const F = fields('mapos.ssp', {
  command: u8('Command', { names: COMMANDS }),
  version: u8('Version'),
  unused: u16('Unused', { base: 'hex' }),
  entry: group('Route'),
  family: u16('Address Family', { names: { [WHOLE_TABLE]: 'Unspecified', [ROUTE]: 'MAPOS' } }),
  zero16: u16('Zero', { base: 'hex' }),
  address: u32('Address', { base: 'hex' }),
  mask: u32('Subnet Mask', { base: 'hex' }),
  zero32: u32('Zero', { base: 'hex' }),
  metric: u32('Metric', { format: metricText }),
});
const UNKNOWN_COMMAND = rule('mapos.ssp.command.unknown', 'warning', 'The command is not known', HEADER);
const BAD_VERSION = rule('mapos.ssp.version.invalid', 'warning', 'The version is not 1', HEADER);
const NONZERO = rule('mapos.ssp.nonzero', 'warning', 'A field that must be zero is not', 'RFC 2174 §5.3.1');
const ENTRY_COUNT = rule('mapos.ssp.entry_count', 'warning', 'A packet must have 1 to 25 entries', PACKET);
const MISDIRECTED = rule('mapos.ssp.misdirected', 'warning', 'The frame is not sent to the control processor', PACKET);
const UNKNOWN_FAMILY = rule(
  'mapos.ssp.family.unknown',
  'note',
  'An entry of an unknown family, which is ignored',
  ENTRY,
);
const BAD_ADDRESS = rule(
  'mapos.ssp.address.invalid',
  'warning',
  'The destination is not a unicast address',
  'RFC 2174 §5.2',
);
const BAD_METRIC = rule('mapos.ssp.metric.invalid', 'warning', 'The metric is above 31', ENTRY);
const PARTIAL_REQUEST = rule(
  'mapos.ssp.partial_request',
  'warning',
  'A request that is not for the whole table, which is discarded',
  'RFC 2174 §5.3.2',
);

function readZero(c: Cursor, field: Field<number>): void {
  if (c.read(field) !== 0) c.flag(NONZERO);
}

/** Returns the entry's family. */
function readEntry(c: Cursor, addressing: Addressing): number {
  const family = c.read(F.family);
  if (family !== ROUTE && family !== WHOLE_TABLE) c.flag(UNKNOWN_FAMILY);
  readZero(c, F.zero16);
  const address = c.read(F.address);
  // A switch's number may stand alone, without the extension bit that is part of a port's.
  if (family === ROUTE && !addressing.isUnicast((address | 1) >>> 0)) c.flag(BAD_ADDRESS);
  const mask = c.read(F.mask);
  readZero(c, F.zero32);
  const metric = c.read(F.metric);
  if (family === ROUTE && metric > MAX_METRIC) c.flag(BAD_METRIC);
  c.tree?.describe(
    family === WHOLE_TABLE
      ? 'the whole table'
      : `${addressing.text(address)}/${addressing.text(mask)}, metric ${metricText(metric)}`,
  );
  return family;
}

function dissect(c: Cursor): void {
  const frame = c.told(DESTINATION);
  const command = c.read(F.command);
  if (!COMMANDS[command]) c.flag(UNKNOWN_COMMAND);
  if (frame && frame.address !== CONTROL_PROCESSOR) c.flag(MISDIRECTED);
  if (c.read(F.version) !== 1) c.flag(BAD_VERSION);
  readZero(c, F.unused);
  let entries = 0;
  let asksForTable = false;
  for (; c.available > 0; entries++) {
    if (readEntry(c.take(ENTRY_SIZE, F.entry), frame?.addressing ?? MAPOS_16) === WHOLE_TABLE) asksForTable = true;
  }
  c.info?.set(
    `${COMMANDS[command] ?? `Command ${command}`}, ${asksForTable ? 'the whole table' : plural(entries, 'route')}`,
  );
  if (!c.whole) c.need(c.remaining, 'The routes');
  else if (entries < 1 || entries > MAX_ENTRIES) c.flag(ENTRY_COUNT, `it has ${entries}`, c.start, c.pos - c.start);
  else if (command === REQUEST && !asksForTable) c.flag(PARTIAL_REQUEST, undefined, c.start, c.pos - c.start);
}

export const ssp: Protocol = protocol({
  name: 'mapos.ssp',
  title: 'MAPOS Switch Switch Protocol',
  tint: 'sand',
  column: 'SSP',
  spec: 'RFC 2174 §5',
  leadsTo: [],
  steersCarrier: true,
  on: [maposProtocols.at(MAPOS_SSP)],
  dissect,
});
