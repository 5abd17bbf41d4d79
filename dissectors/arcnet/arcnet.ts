import {
  type Cursor,
  fields,
  hex,
  linkTypes,
  malformed,
  octets,
  type Protocol,
  plural,
  protocol,
  rule,
  text,
  u8,
  u16,
} from '../../shared/dissection/index.ts';
import {
  checkRetransmission,
  describeSplit,
  type Header,
  LARGEST_PACKET,
  LAST_SPLIT_FLAG,
  reassemble,
} from './fragments.ts';
import { chooseLayout, EXCEPTION, type Layout, LONG_BUFFER, SHORT_BUFFER } from './layout.ts';
import { BROADCAST, dissectClientData, PAYLOAD_NAMES, PAYLOADS, payloadName } from './payloads.ts';

// source:8 destination:8, what layout.ts describes, protocol_id:8, then for RFC 1201: split_flag:8 sequence:16
// An exception frame has ff ff ff after the protocol ID, and then the protocol ID again.

const SPEC = 'RFC 1201 §2.1';
const LARGEST_SHORT = 249;
const SMALLEST_LONG = 253;
const LARGEST_LONG = 504;

const F = fields('arcnet', {
  src: u8('Source', { base: 'hex', also: 'addr' }),
  dst: u8('Destination', { base: 'hex', names: { [BROADCAST]: 'Broadcast' }, also: 'addr' }),
  addr: u8('Source or Destination', { base: 'hex' }),
  offset: octets('Offset', { size: 2 }),
  'buffer.long': u8('Long frame marker'),
  'buffer.offset': u8('Offset of the protocol ID'),
  'buffer.unused': octets('Unused'),
  protID: u8('Protocol ID', { base: 'hex', names: PAYLOAD_NAMES }),
  exception_flag: u8('Exception Flag', { base: 'hex' }),
  padding: u16('Padding', { base: 'hex' }),
  split_flag: u8('Split Flag', { format: (split) => `${describeSplit(split)} (${split})` }),
  sequence: u16('Sequence'),
  frame_type: text('Frame type'),
  trailer: octets('Trailer'),
});
const BROADCAST_SOURCE = rule(
  'arcnet.src.broadcast',
  'warning',
  'The source is the broadcast address',
  'RFC 1201 §4.2',
);
const BAD_OFFSET = malformed('arcnet.buffer.bad_offset', 'The offset points into the hardware header', SPEC);
const BAD_BUFFER_SIZE = rule('arcnet.buffer.bad_size', 'warning', 'The buffer is not of its fixed size', SPEC);
const BAD_PADDING = rule('arcnet.padding.bad', 'warning', "An exception frame's padding is not ff ff", SPEC);
const IDS_DIFFER = rule('arcnet.protID.differs', 'warning', "An exception frame's two protocol IDs differ", SPEC);
const BAD_DATA_SIZE = rule('arcnet.bad_length', 'warning', 'The client data does not fit the frame type', SPEC);
const BAD_SPLIT = malformed('arcnet.split_flag.bad', 'The split flag is above 0xee', 'RFC 1201 §2.2');

type FrameType = 'short' | 'long' | 'exception';

const DATA_SIZES: Readonly<Record<FrameType, readonly [least: number, most: number]>> = {
  short: [0, LARGEST_SHORT],
  exception: [LARGEST_SHORT + 1, SMALLEST_LONG - 1],
  long: [SMALLEST_LONG, LARGEST_LONG],
};

/** Moves to a hardware buffer's protocol ID, and returns the kind of buffer if it has one. */
function readBufferHeader(c: Cursor): FrameType | undefined {
  const isLong = c.look() === 0;
  const size = isLong ? LONG_BUFFER : SHORT_BUFFER;
  if (isLong) c.read(F['buffer.long']);
  const unused = c.start + c.read(F['buffer.offset']) - c.pos;
  if (c.end - c.start !== size) c.flag(BAD_BUFFER_SIZE, `${c.end - c.start} octets, not ${size}`);
  if (unused < 0) {
    c.flag(BAD_OFFSET);
    return undefined;
  }
  c.limit(size);
  if (unused > 0) c.show(F['buffer.unused'], unused);
  return isLong ? 'long' : 'short';
}

/** Reads an exception frame's four extra octets, and returns the protocol ID that ends them. */
function readException(c: Cursor, firstId: number): number {
  c.read(F.exception_flag);
  if (c.read(F.padding) !== 0xffff) c.flag(BAD_PADDING);
  const id = c.read(F.protID);
  if (id !== firstId) c.flag(IDS_DIFFER);
  return id;
}

function checkDataSize(c: Cursor, type: FrameType): void {
  const [least, most] = DATA_SIZES[type];
  c.derive(F.frame_type, type);
  if (c.remaining < least || c.remaining > most)
    c.flag(BAD_DATA_SIZE, `${type} frames hold ${least} to ${most} octets, not ${c.remaining}`, c.pos, c.available);
}

function dissectPacket(c: Cursor, id: number, destination: number): void {
  dissectClientData(c, id, destination);
  c.rest(F.trailer);
}

function dissectSplit(c: Cursor, header: Header): void {
  const { id, destination, split, sequence } = header;
  const retransmitted = checkRetransmission(c, header);
  const whole = split === 0 ? c : reassemble(c, header, retransmitted);
  if (whole) dissectPacket(whole, id, destination);
  else c.undecoded(`${describeSplit(split)} (${payloadName(id)}, sequence ${sequence})`);
}

const LINK_TYPES = { bsd: 7, linux: 129 };

function dissect(c: Cursor, labelled?: Layout): void {
  const layout = chooseLayout(c, labelled);
  if (layout !== 'buffer') c.fitsLinkType(LINK_TYPES[layout]);
  const source = c.look();
  const destination = c.look(1);
  c.source(F.src);
  if (source === BROADCAST) c.flag(BROADCAST_SOURCE);
  c.destination(F.dst);
  c.tree?.describe(`Src: ${hex(source, 2)}, Dst: ${hex(destination, 2)}`);
  if (layout === 'linux') c.show(F.offset);
  const buffer = layout === 'buffer' ? readBufferHeader(c) : undefined;
  if (layout === 'buffer' && !buffer) {
    c.data();
    return;
  }
  const firstId = c.read(F.protID);
  if (PAYLOADS[firstId]?.bare) {
    dissectPacket(c, firstId, destination);
    return;
  }

  const isException = c.look() === EXCEPTION;
  const id = isException ? readException(c, firstId) : firstId;
  // Only the protocols of RFC 1201 and RFC 2497 are known to keep its rules.
  const standard = PAYLOADS[id]?.etherType !== undefined;
  const split = c.read(F.split_flag);
  if (standard && split > LAST_SPLIT_FLAG) c.flag(BAD_SPLIT);
  const sequence = c.read(F.sequence);
  if (!standard || split > LAST_SPLIT_FLAG) {
    c.undecoded(payloadName(id), PAYLOAD_NAMES[id]);
    return;
  }
  // Linux hands over packets that it has already reassembled, and drops the exception form.
  if (layout !== 'linux')
    checkDataSize(c, isException ? 'exception' : (buffer ?? (c.remaining > LARGEST_SHORT ? 'long' : 'short')));
  else if (c.remaining > LARGEST_PACKET)
    c.flag(BAD_DATA_SIZE, `120 fragments cannot hold ${plural(c.remaining, 'octet')}`, c.pos, c.available);
  dissectSplit(c, { source, destination, id, split, sequence });
}

export const arcnet: Protocol = protocol({
  name: 'arcnet',
  title: 'ARCNET',
  column: 'ARCNET',
  spec: 'RFC 1201 §2',
  leadsTo: ['ethertype', 'llc'],
  steersCarrier: true,
  on: [
    linkTypes.at(LINK_TYPES.bsd, (c) => dissect(c, 'bsd')),
    linkTypes.at(LINK_TYPES.linux, (c) => dissect(c, 'linux')),
  ],
  conversation: { ends: [F.src, F.dst] },
  dissect,
});
