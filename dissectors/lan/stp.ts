import {
  bit,
  type Cursor,
  type Field,
  fields,
  float,
  group,
  hex,
  hexOctets,
  mac,
  octets,
  type Protocol,
  protocol,
  rule,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { CISCO_OUI, snapKey, snapProtocols } from '../llc/snap.ts';
import { etherTypes, llcSaps } from '../tables.ts';

// protocol:16 version:8 type:8, which is all of a topology change notification
// flags:8 root:64 cost:32 bridge:64 port:16 message_age:16 max_age:16 hello:16 forward_delay:16
// version_1_length:8 in a rapid BPDU, and then MSTP's or Cisco's extensions
// A bridge identifier is priority:4 extension:12 address:48. Times are in 1/256 s.

const SPEC = 'IEEE 802.1D clause 9';
const CONFIGURATION = 0x00;
const RAPID = 0x02;
const TOPOLOGY_CHANGE = 0x80;
const CHANGE_FLAG = 0x01;
const MSTP_VERSION = 3;
const IDENTIFIER_SIZE = 8;
const CISCO_SERIAL_TYPE = 0x4242;
const PER_VLAN_PID = 0x010b;

function identifierFields(key: string, label: string) {
  const parts = fields(`stp.${key}`, {
    prio: u16(`${label} Priority`, { mask: 0xf000, scale: 0x1000 }),
    ext: u16(`${label} System ID Extension`, { mask: 0x0fff }),
    hw: mac(`${label} System ID`),
  });
  return { ...parts, heading: fields('stp', { [key]: group(`${label} Identifier`) })[key] };
}

const F = fields('stp', {
  protocol: u16('Protocol Identifier', { base: 'hex', names: ['Spanning Tree Protocol'] }),
  version: u8('Protocol Version Identifier', {
    names: { 0: 'Spanning Tree', 2: 'Rapid Spanning Tree', 3: 'Multiple Spanning Tree', 4: 'Shortest Path Tree' },
  }),
  type: u8('BPDU Type', {
    base: 'hex',
    names: {
      [CONFIGURATION]: 'Configuration',
      [RAPID]: 'Rapid/Multiple Spanning Tree',
      [TOPOLOGY_CHANGE]: 'Topology Change Notification',
    },
  }),
  flags: u8('BPDU flags', { base: 'hex' }),
  'root.cost': u32('Root Path Cost'),
  port: u16('Port identifier', { base: 'hex' }),
  msg_age: float('Message Age', { unit: 'seconds' }),
  max_age: float('Max Age', { unit: 'seconds' }),
  hello: float('Hello Time', { unit: 'seconds' }),
  forward: float('Forward Delay', { unit: 'seconds' }),
  version_1_length: u8('Version 1 Length'),
  extension: octets('Extension'),
});
const FLAGS = fields('stp.flags', {
  tcack: bit('Topology Change Acknowledgment', 0x80),
  agreement: bit('Agreement', 0x40),
  forwarding: bit('Forwarding', 0x20),
  learning: bit('Learning', 0x10),
  port_role: u8('Port Role', { mask: 0x0c, names: ['Unknown', 'Alternate or Backup', 'Root', 'Designated'] }),
  proposal: bit('Proposal', 0x02),
  tc: bit('Topology Change', CHANGE_FLAG),
});
const RAPID_FLAGS = Object.values(FLAGS);
const CLASSIC_FLAGS = [FLAGS.tcack, FLAGS.tc];
const ROOT = identifierFields('root', 'Root Bridge');
const BRIDGE = identifierFields('bridge', 'Bridge');
const WRONG_PROTOCOL = rule('stp.protocol.unknown', 'warning', 'The protocol identifier is not 0', SPEC);
const UNKNOWN_TYPE = rule('stp.type.unknown', 'warning', 'The BPDU type is not defined', SPEC);
const EXPIRED = rule('stp.expired', 'warning', 'The message age has reached the maximum age', SPEC);

function identifierText(bytes: Uint8Array, at: number): string {
  const word = (bytes[at] << 8) | bytes[at + 1];
  return `${word & 0xf000}/${word & 0x0fff}/${hexOctets(bytes.subarray(at + 2, at + IDENTIFIER_SIZE), ':')}`;
}

function readIdentifier(c: Cursor, { heading, prio, ext, hw }: typeof ROOT): void {
  const part = c.take(IDENTIFIER_SIZE, heading);
  part.peek(prio);
  part.read(ext);
  part.show(hw);
  part.tree?.describe(identifierText(c.bytes, part.start));
}

function readSeconds(c: Cursor, field: Field<number>): number {
  if (!c.need(2, field.label)) return 0;
  const seconds = c.look(0, 2) / 256;
  c.add(field, seconds, c.pos, 2);
  c.skip(2);
  return seconds;
}

function readConfiguration(c: Cursor, name: string, rapid: boolean): void {
  if (!c.need(1, F.flags.label)) return;
  const changed = c.look() & CHANGE_FLAG;
  const flags = c.take(1, F.flags);
  for (const field of rapid ? RAPID_FLAGS : CLASSIC_FLAGS) flags.peek(field);
  const root = c.pos;
  readIdentifier(c, ROOT);
  const cost = c.read(F['root.cost']);
  readIdentifier(c, BRIDGE);
  const port = c.read(F.port);
  c.info?.set(
    `${name}. ${changed ? 'TC + ' : ''}Root = ${identifierText(c.bytes, root)}  Cost = ${cost}  Port = ${hex(port, 4)}`,
  );
  const age = readSeconds(c, F.msg_age);
  if (age >= readSeconds(c, F.max_age)) c.flag(EXPIRED, undefined, c.pos - 4, 4);
  readSeconds(c, F.hello);
  readSeconds(c, F.forward);
  if (rapid) c.read(F.version_1_length);
}

function dissect(c: Cursor, perVlan = false): void {
  if (c.read(F.protocol) !== 0) c.flag(WRONG_PROTOCOL);
  const multiple = c.read(F.version) >= MSTP_VERSION;
  const type = c.read(F.type);
  if (type === CONFIGURATION) readConfiguration(c, 'Conf', false);
  else if (type === RAPID) readConfiguration(c, multiple ? 'MST' : 'RST', true);
  else if (type === TOPOLOGY_CHANGE) c.info?.set('Topology Change Notification');
  else {
    c.flag(UNKNOWN_TYPE);
    c.undecoded(`BPDU type ${hex(type, 2)}`);
  }
  if (multiple || perVlan) c.rest(F.extension);
  c.limit(c.pos - c.start);
}

export const stp: Protocol = protocol({
  name: 'stp',
  title: 'Spanning Tree Protocol',
  tint: 'sand',
  column: 'STP',
  spec: SPEC,
  leadsTo: [],
  steersCarrier: true,
  on: [
    llcSaps.at(0x42),
    etherTypes.at(CISCO_SERIAL_TYPE),
    snapProtocols.at(snapKey(CISCO_OUI, PER_VLAN_PID), (c) => dissect(c, true)),
  ],
  dissect,
});
