import { type Cursor, fields, group, type Names, octets, type Rule, u64 } from '../../../shared/dissection/index.ts';
import { PAYLOAD_BLOCK } from '../bundle-common.ts';
import { BYTES } from '../cbor/item.ts';
import { ABSENT, type CborReader } from '../cbor/reader.ts';
import { FlagBits } from '../flag-bits.ts';
import { readCrc, readCrcType } from './crc.ts';

// Canonical block: [type, number, flags, crc_type, data as a byte string, crc (unless crc_type is 0)]

export const PREVIOUS_NODE = 6;
export const BUNDLE_AGE = 7;
export const HOP_COUNT = 10;
export const INTEGRITY = 11;
export const CONFIDENTIALITY = 12;

export const BLOCK_NAMES: Names = {
  [PAYLOAD_BLOCK]: 'Payload',
  [PREVIOUS_NODE]: 'Previous Node',
  [BUNDLE_AGE]: 'Bundle Age',
  [HOP_COUNT]: 'Hop Count',
  [INTEGRITY]: 'Block Integrity Block',
  [CONFIDENTIALITY]: 'Block Confidentiality Block',
};

export const BLOCK = fields('bpv7', {
  block: group('Canonical Block'),
  'canonical.type_code': u64('Type Code', { names: BLOCK_NAMES }),
  'canonical.block_num': u64('Block Number'),
  'canonical.flags': group('Block Flags'),
  'canonical.block_flags': u64('Value', { base: 'hex' }),
  'canonical.data': u64('Data Length', { unit: 'octets' }),
  'canonical.content': octets('Block Data'),
  'payload.data': octets('Payload'),
});
const FLAGS = new FlagBits('bpv7.canonical.block_flags', {
  discard_if_no_process: ['Discard block if not processed', 4],
  delete_if_no_process: ['Delete bundle if not processed', 2],
  status_if_no_process: ['Report if not processed', 1],
  replicate_in_fragment: ['Replicate in every fragment', 0],
});

export class Block {
  type = ABSENT;
  number = ABSENT;
  flags = 0;
  /** Its data, which is decoded once all blocks are known, as a later one may say that it is encrypted. */
  content: Cursor | undefined = undefined;
  /** The security blocks that have it as a target. */
  signedBy: Block | undefined = undefined;
  encryptedBy: Block | undefined = undefined;
  start = 0;
  length = 0;

  flag(c: Cursor, rule: Rule, detail?: string): void {
    c.flag(rule, detail, this.start, this.length);
  }
}

function readData(r: CborReader, type: number): Cursor | undefined {
  const { c } = r;
  r.tags();
  const length = r.stringHead(BYTES, 'The block data');
  if (length === ABSENT) return undefined;
  if (c.wants(BLOCK['canonical.data'])) c.add(BLOCK['canonical.data'], BigInt(length), r.at, c.pos - r.at);
  return c.take(length, type === PAYLOAD_BLOCK ? BLOCK['payload.data'] : BLOCK['canonical.content']);
}

export function readBlock(r: CborReader): Block {
  const { c } = r;
  const block = new Block();
  block.start = c.pos;
  r.array(BLOCK.block, () => {
    block.type = r.uint(BLOCK['canonical.type_code']);
    block.number = r.uint(BLOCK['canonical.block_num']);
    if (block.type !== ABSENT && block.number !== ABSENT)
      c.tree?.describe(`${BLOCK_NAMES[block.type] ?? `Type ${block.type}`}, number ${block.number}`);
    block.flags = r.flags(BLOCK['canonical.flags'], BLOCK['canonical.block_flags'], FLAGS);
    const crcType = readCrcType(r);
    block.content = readData(r, block.type);
    readCrc(r, crcType, block.start);
  });
  block.length = c.pos - block.start;
  return block;
}
