import {
  type Cursor,
  type Field,
  fields,
  group,
  i32,
  ipv4,
  type Names,
  octets,
  rule,
  Tlv,
  text,
  u8,
  u16,
  u32,
  utf8Text,
} from '../../shared/dissection/index.ts';

// code:8, and unless it is 0 (padding) or 255 (the end): length:8 and a value

const SPEC = 'RFC 2132 §2';
const PAD = 0;
const END = 255;
const OVERLOAD = 52;
const MESSAGE_TYPE = 53;
const REQUEST_LIST = 55;
const SECONDS = { unit: 'seconds' };

export const MESSAGE_NAMES: Names = {
  1: 'Discover',
  2: 'Offer',
  3: 'Request',
  4: 'Decline',
  5: 'ACK',
  6: 'NAK',
  7: 'Release',
  8: 'Inform',
  9: 'Force Renew',
};

const V = fields('dhcp.option', {
  subnet_mask: ipv4('Subnet Mask'),
  time_offset: i32('Time Offset', SECONDS),
  router: ipv4('Router'),
  time_server: ipv4('Time Server'),
  domain_name_server: ipv4('Domain Name Server'),
  hostname: text('Host Name'),
  domain_name: text('Domain Name'),
  root_path: text('Root Path'),
  default_ip_ttl: u8('Default IP Time-to-Live'),
  interface_mtu: u16('Interface MTU'),
  broadcast_address: ipv4('Broadcast Address'),
  ntp_server: ipv4('Network Time Protocol Server'),
  netbios_over_tcpip_name_server: ipv4('NetBIOS Name Server'),
  netbios_over_tcpip_node_type: u8('NetBIOS Node Type'),
  requested_ip_address: ipv4('Requested IP Address'),
  ip_address_lease_time: u32('IP Address Lease Time', SECONDS),
  option_overload: u8('Option Overload', { names: { 1: 'Boot file name', 2: 'Server host name', 3: 'Both names' } }),
  dhcp: u8('DHCP Message Type', { names: MESSAGE_NAMES }),
  dhcp_server_id: ipv4('DHCP Server Identifier'),
  message: text('Message'),
  dhcp_max_message_size: u16('Maximum DHCP Message Size'),
  renewal_time_value: u32('Renewal Time Value', SECONDS),
  rebinding_time_value: u32('Rebinding Time Value', SECONDS),
  vendor_class_id: text('Vendor class identifier'),
  tftp_server_name: text('TFTP Server Name'),
  bootfile_name: text('Bootfile name'),
});

/** What an option's value is made of, and whether that repeats. */
const VALUES: Readonly<Record<number, readonly [field: Field, list?: true]>> = {
  1: [V.subnet_mask],
  2: [V.time_offset],
  3: [V.router, true],
  4: [V.time_server, true],
  6: [V.domain_name_server, true],
  12: [V.hostname],
  15: [V.domain_name],
  17: [V.root_path],
  23: [V.default_ip_ttl],
  26: [V.interface_mtu],
  28: [V.broadcast_address],
  42: [V.ntp_server, true],
  44: [V.netbios_over_tcpip_name_server, true],
  46: [V.netbios_over_tcpip_node_type],
  50: [V.requested_ip_address],
  51: [V.ip_address_lease_time],
  [OVERLOAD]: [V.option_overload],
  [MESSAGE_TYPE]: [V.dhcp],
  54: [V.dhcp_server_id],
  56: [V.message],
  57: [V.dhcp_max_message_size],
  58: [V.renewal_time_value],
  59: [V.rebinding_time_value],
  60: [V.vendor_class_id],
  66: [V.tftp_server_name],
  67: [V.bootfile_name],
};
const OPTION_NAMES: Names = {
  ...Object.fromEntries(Object.entries(VALUES).map(([code, [field]]) => [code, field.label])),
  43: 'Vendor-Specific Information',
  [REQUEST_LIST]: 'Parameter Request List',
  61: 'Client identifier',
  81: 'Client Fully Qualified Domain Name',
  82: 'Agent Information',
  119: 'Domain Search',
  121: 'Classless Static Route',
};

const F = fields('dhcp', {
  option: group('Option', { spec: SPEC }),
  'option.type': u8('Code', { names: OPTION_NAMES }),
  'option.length': u8('Length'),
  'option.value': octets('Value'),
  'option.request_list_item': u8('Parameter Request List Item', { names: OPTION_NAMES }),
  'option.padding': octets('Padding'),
  'option.end': u8('Option End'),
});
const BAD_LENGTH = rule('dhcp.bad_length', 'warning', "The option's length does not suit its code", SPEC);
const NO_END = rule('dhcp.end_option_missing', 'warning', 'The options lack the End option', 'RFC 2131 §4.1');

/** What the rest of the message depends on; 0 where the option is absent. */
export interface Learnt {
  messageType: number;
  overload: number;
}

/** Reads text that ends at the first zero, or with the cursor. */
export function readTerminated(c: Cursor, field: Field<string>): void {
  if (c.wants(field) && c.available > 0 && c.look() !== 0) {
    const zero = c.view().indexOf(0);
    c.add(field, utf8Text(c.bytes, c.pos, c.pos + (zero < 0 ? c.available : zero)), c.pos, c.available);
  }
  c.seek(c.end);
}

function readOption(c: Cursor, learnt: Learnt): void {
  const code = c.read(F['option.type']);
  const length = c.read(F['option.length']);
  const [field, list] = code === REQUEST_LIST ? [F['option.request_list_item'], true] : (VALUES[code] ?? []);
  c.tree?.describe(`(${code}) ${OPTION_NAMES[code] ?? 'Unknown'}`);
  if (field?.type === 'string') {
    readTerminated(c, field as Field<string>);
  } else if (field && (list ? length === 0 || length % field.size !== 0 : length !== field.size)) {
    c.flag(BAD_LENGTH, `${length}, not ${list ? 'a positive multiple of ' : ''}${field.size}`);
  } else if (field) {
    if (code === MESSAGE_TYPE) learnt.messageType = Math.max(0, c.look());
    if (code === OVERLOAD) learnt.overload = Math.max(0, c.look());
    while (c.more()) c.show(field);
  }
  c.rest(F['option.value']);
}

const LAYOUT = new Tlv({ typeSize: 1, lengthSize: 1 });

export function readOptions(c: Cursor, learnt: Learnt): void {
  while (c.more() && c.need(1, 'An option')) {
    const code = c.look();
    if (code === END) {
      c.show(F['option.end']);
      c.rest(F['option.padding']);
      return;
    }
    let padding = 0;
    while (c.look(padding) === PAD) padding++;
    if (padding > 0) c.show(F['option.padding'], padding);
    else readOption(LAYOUT.take(c, F.option), learnt);
  }
  c.flag(NO_END, undefined, c.pos, 0);
}
