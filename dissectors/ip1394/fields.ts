import { fields, group, hint, octets, type Rule, text, u8, u16, u24 } from '../../shared/dissection/index.ts';
import { etherTypes } from '../tables.ts';
import { nodeId, reservedRule } from './node.ts';

export const UNFRAGMENTED = 0;
export const FIRST = 1;
export const LAST = 2;
export const POSITIONS = ['Unfragmented', 'First', 'Last', 'Interior'];

export const F = fields('ip1394', {
  stream: group('Stream packet header'),
  data_length: u16('Data length'),
  tag: u8('Tag', { mask: 0xc0, names: { 3: 'GASP' } }),
  channel: u8('Channel', { mask: 0x3f }),
  tcode: u8('Transaction code', { mask: 0xf0, base: 'hex', names: { 10: 'Stream packet' } }),
  sy: u8('Synchronization code', { mask: 0x0f }),
  padding: octets('Padding'),
  gasp: group('GASP header', { spec: 'RFC 2734 §4.1' }),
  'gasp.source_id': nodeId('Source ID'),
  'gasp.specifier_id': u24('Specifier ID', { base: 'hex', names: { 94: 'IANA' } }),
  'gasp.version': u24('Version'),
  lf: u16('Link fragment', { mask: 0xc000, names: POSITIONS }),
  reserved: u16('Reserved', { base: 'hex' }),
  buffer_size: u16('Buffer size', { mask: 0x0fff, format: (size) => `${size} (${size + 1} bytes)` }),
  datagram_size: u16('Datagram size', {
    mask: 0x0fff,
    format: (size) => `${size} (${size + 1} bytes)`,
    also: 'buffer_size',
    spec: 'RFC 2734 §4.2',
  }),
  ether_type: u16('EtherType', { base: 'hex', names: etherTypes.names }),
  fragment_offset: u16('Fragment offset', { mask: 0x0fff }),
  dgl: u16('Datagram label'),
  signature: nodeId('Signature'),
  variant: text('Follows'),
  trailer: octets('Trailer'),
});

export const RESERVED_NOT_ZERO: Rule = reservedRule('ip1394');

/** The sender's node ID, where a GASP header gave it. */
export const GASP_SOURCE = hint<number>();
