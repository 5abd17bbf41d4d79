import { FCS32 } from '../../shared/checksum/crcs.ts';
import { type Cursor, rule, shapes, state } from '../../shared/dissection/index.ts';
import { Reassembler } from '../../shared/reassembly/reassembler.ts';
import { BROADCAST } from './payloads.ts';

// Split flag: 0 a whole packet; odd, the first of (flag + 3) / 2 fragments; even, fragment flag / 2 + 1.

export const LAST_SPLIT_FLAG = 0xee;
export const LARGEST_PACKET = 60_480;

const TIMEOUT_SECONDS = 5;
/** The addresses and headers of IP lie within so many octets, and with them what tells two datagrams apart. */
const COMPARED_OCTETS = 48;

const RETRANSMISSION = rule('arcnet.retransmission', 'note', 'The sender repeats its last frame', 'RFC 1201 §2.4', {
  group: 'sequence',
});
const BROADCAST_REPEATED = rule(
  'arcnet.broadcast_retransmission',
  'warning',
  'A broadcast frame is retransmitted',
  'RFC 1201 §2.4',
  { group: 'sequence' },
);

/** An assembly's note is the number of fragments that its first one announced. */
const FRAGMENTS = new Reassembler({
  note: shapes.whole,
  prefix: 'arcnet',
  noun: 'ARCNET packet',
  spec: 'RFC 1201 §2.3',
  maxLength: LARGEST_PACKET,
  timeoutSeconds: TIMEOUT_SECONDS,
});

/** By source address: a digest of its last frame, and when that was sent. */
const LAST_FRAMES = state(() => ({ digests: new Float64Array(256).fill(-1), seconds: new Float64Array(256) }));

export interface Header {
  readonly source: number;
  readonly destination: number;
  readonly id: number;
  readonly split: number;
  readonly sequence: number;
}

export function describeSplit(split: number): string {
  if (split === 0) return 'Whole packet';
  if (split > LAST_SPLIT_FLAG) return 'Invalid';
  return split & 1 ? `First of ${(split + 3) / 2} fragments` : `Fragment ${split / 2 + 1}`;
}

/** Reports, and returns, whether the frame is the same as its sender's last. The cursor is at the client data. */
export function checkRetransmission(c: Cursor, { source, destination, id, split, sequence }: Header): boolean {
  if (c.short || c.quoted) return false;
  const repeated = c.remember(() => {
    const { digests, seconds } = c.state(LAST_FRAMES);
    const now = c.frame.seconds + c.frame.nanos / 1e9;
    const header = (id << 24) | (split << 16) | sequence;
    const end = c.pos + Math.min(c.available, COMPARED_OCTETS);
    const digest = FCS32.update(header, c.bytes, c.pos, end) * 256 + destination;
    const same = digests[source] === digest && now - seconds[source] <= TIMEOUT_SECONDS;
    digests[source] = digest;
    seconds[source] = now;
    return same ? 1 : 0;
  });
  if (repeated) c.flag(destination === BROADCAST ? BROADCAST_REPEATED : RETRANSMISSION);
  return repeated === 1;
}

/** Takes the client data as a fragment, and returns the packet's if this completes it. */
export function reassemble(c: Cursor, header: Header, retransmitted: boolean): Cursor | undefined {
  const { source, destination, id, split, sequence } = header;
  const key = ((source * 256 + destination) * 256 + id) * 0x10000 + sequence;
  if (split & 1) return FRAGMENTS.add(c, { key, first: true, index: 0, note: (split + 3) / 2 })?.c;
  const count = c.remember(() => FRAGMENTS.waiting(c, key)?.note ?? 0);
  // The last fragment may be sent again after its packet is complete.
  if (count === 0 && retransmitted) return undefined;
  const index = split / 2;
  return FRAGMENTS.add(c, { key, first: false, index, last: index + 1 === count })?.c;
}
