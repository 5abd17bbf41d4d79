import {
  ipv6 as address,
  bit,
  type Cursor,
  type Field,
  fields,
  group,
  octets,
  type Protocol,
  protocol,
  u8,
  u16,
  u32,
} from '../../shared/dissection/index.ts';
import { ipProtocols } from '../tables.ts';
import { InternetChecksum, pseudoHeader } from './checksum.ts';
import { type ControlMessages, controlMessages } from './control-message.ts';
import { echoReader } from './echo.ts';
import { RECORD_TYPES, readGroupRecords, readSources } from './group-records.ts';
import { ipv6 } from './ipv6.ts';
import * as discovery from './neighbor-discovery.ts';

const SPEC = 'RFC 4443';
const { reserved } = discovery.COMMON;

const F = fields('icmpv6', {
  'echo.identifier': u16('Identifier', { base: 'hex' }),
  'echo.sequence_number': u16('Sequence'),
  mtu: u32('MTU'),
  pointer: u32('Pointer'),
  'mldr.nb_mcast_records': u16('Number of Multicast Address Records'),
  'mldr.mar': group('Multicast Address Record', { spec: 'RFC 3810 §5.2' }),
});
const MLD = fields('icmpv6.mld', {
  maximum_response_delay: u16('Maximum Response Delay', { unit: 'ms' }),
  multicast_address: address('Multicast Address'),
  'flag.s': bit('Suppress Router-Side Processing', 0x08),
  'flag.qrv': u8("Querier's Robustness Variable", { mask: 0x07 }),
  qqi: u8("Querier's Query Interval Code"),
  nb_sources: u16('Number of Sources'),
  source_address: address('Source Address'),
});
const RECORD = fields('icmpv6.mldr.mar', {
  record_type: u8('Record Type', { names: RECORD_TYPES }),
  aux_data_len: u8('Aux Data Len'),
  nb_sources: u16('Number of Sources'),
  multicast_address: address('Multicast Address'),
  source_address: address('Source Address'),
  auxiliary_data: octets('Auxiliary Data'),
});
const readEcho = echoReader('icmpv6', F['echo.identifier'], F['echo.sequence_number']);

function error(parameter: Field): (c: Cursor) => void {
  return (c) => {
    c.show(parameter, 4);
    c.quote(ipv6);
  };
}

function readListener(c: Cursor): void {
  c.read(MLD.maximum_response_delay);
  c.show(reserved, 2);
  c.show(MLD.multicast_address);
  if (!c.more(4)) return;
  c.peek(MLD['flag.s']);
  c.read(MLD['flag.qrv']);
  c.read(MLD.qqi);
  readSources(c, c.read(MLD.nb_sources), MLD.source_address);
}

function readListenerRecords(c: Cursor): void {
  c.show(reserved, 2);
  readGroupRecords(c, c.read(F['mldr.nb_mcast_records']), {
    record: F['mldr.mar'],
    type: RECORD.record_type,
    auxiliaryWords: RECORD.aux_data_len,
    sourceCount: RECORD.nb_sources,
    group: RECORD.multicast_address,
    source: RECORD.source_address,
    auxiliary: RECORD.auxiliary_data,
  });
}

const MESSAGES: ControlMessages = {
  1: {
    name: 'Destination Unreachable',
    codes: [
      'No route to destination',
      'Administratively prohibited',
      'Beyond scope of source address',
      'Address unreachable',
      'Port unreachable',
      'Source address failed policy',
      'Reject route to destination',
    ],
    read: error(reserved),
  },
  2: { name: 'Packet Too Big', read: error(F.mtu) },
  3: { name: 'Time Exceeded', codes: ['Hop limit exceeded in transit', 'During reassembly'], read: error(reserved) },
  4: {
    name: 'Parameter Problem',
    codes: ['Erroneous header field', 'Unrecognized next header', 'Unrecognized option'],
    read: error(F.pointer),
  },
  128: { name: 'Echo (ping) request', read: (c) => readEcho(c, true) },
  129: { name: 'Echo (ping) reply', read: (c) => readEcho(c, false) },
  130: { name: 'Multicast Listener Query', read: readListener },
  131: { name: 'Multicast Listener Report', read: readListener },
  132: { name: 'Multicast Listener Done', read: readListener },
  133: { name: 'Router Solicitation', read: discovery.readRouterSolicitation },
  134: { name: 'Router Advertisement', read: discovery.readRouterAdvertisement },
  135: { name: 'Neighbor Solicitation', read: discovery.readNeighborSolicitation },
  136: { name: 'Neighbor Advertisement', read: discovery.readNeighborAdvertisement },
  137: { name: 'Redirect', read: discovery.readRedirect },
  143: { name: 'Multicast Listener Report Message v2', read: readListenerRecords },
};

export const icmpv6: Protocol = protocol({
  name: 'icmpv6',
  title: 'Internet Control Message Protocol v6',
  tint: 'pink',
  column: 'ICMPv6',
  spec: SPEC,
  on: [ipProtocols.at(58)],
  leadsTo: ['ipv6'],
  dissect: controlMessages('icmpv6', MESSAGES, new InternetChecksum('icmpv6', SPEC, { seed: pseudoHeader(58) })),
});
