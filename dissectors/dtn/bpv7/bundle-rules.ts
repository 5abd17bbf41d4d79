import { type Cursor, rule } from '../../../shared/dissection/index.ts';
import { IS_ADMIN_RECORD, NULL_ENDPOINT, PAYLOAD_BLOCK, REPORT_IF_UNPROCESSED } from '../bundle-common.ts';
import { ABSENT } from '../cbor/reader.ts';
import { BLOCK_NAMES, type Block, BUNDLE_AGE, HOP_COUNT, PREVIOUS_NODE } from './block.ts';
import type { Primary } from './primary.ts';
import { isTimeUnknown } from './values.ts';

// The rules that concern several blocks of a bundle.

const SPEC = 'RFC 9171 §4.1';
const AT_MOST_ONCE = [PAYLOAD_BLOCK, PREVIOUS_NODE, BUNDLE_AGE, HOP_COUNT];

const REPEATED_NUMBER = rule('bpv7.block_num_dupe', 'warning', 'Another block has this number', SPEC);
const REPEATED_TYPE = rule('bpv7.block_type_dupe', 'warning', 'A second block of this type', 'RFC 9171 §4.1, §4.4');
const PAYLOAD_NUMBER = rule('bpv7.block_payload_num', 'warning', 'The payload block is not number 1', SPEC);
const PAYLOAD_NOT_LAST = rule('bpv7.block_payload_index', 'warning', 'The payload block is not the last', SPEC);
const NO_PAYLOAD = rule('bpv7.block_payload_missing', 'error', 'The bundle has no payload block', SPEC);
const BLOCK_REPORT = rule(
  'bpv7.block_report_forbidden',
  'warning',
  'A block of an anonymous bundle or administrative record asks for a report',
  'RFC 9171 §4.2.4',
);
// These two are notes because the examples of RFC 9173 break both.
const NO_AGE = rule('bpv7.bundle_age.missing', 'note', 'No creation time and no Bundle Age block', 'RFC 9171 §4.4.2');
const UNPROTECTED = rule(
  'bpv7.primary.unprotected',
  'note',
  'Neither a CRC nor an integrity block covers the primary block',
  'RFC 9171 §4.3.1',
);

/** Checks each block against those before it, and enters it in `byNumber`. */
export function checkBlocks(c: Cursor, primary: Primary, blocks: readonly Block[], byNumber: Map<number, Block>): void {
  const mayReport = !(primary.flags & IS_ADMIN_RECORD) && primary.source !== NULL_ENDPOINT;
  let typesSeen = 0;
  for (const block of blocks) {
    const { type, number } = block;
    if (byNumber.has(number)) block.flag(c, REPEATED_NUMBER, String(number));
    else if (number !== ABSENT) byNumber.set(number, block);
    if (AT_MOST_ONCE.includes(type)) {
      if (typesSeen & (1 << type)) block.flag(c, REPEATED_TYPE, BLOCK_NAMES[type]);
      typesSeen |= 1 << type;
    }
    if (type === PAYLOAD_BLOCK && number !== 1 && number !== ABSENT) block.flag(c, PAYLOAD_NUMBER, `it is ${number}`);
    if (type === PAYLOAD_BLOCK && block !== blocks.at(-1)) block.flag(c, PAYLOAD_NOT_LAST);
    if (block.flags & REPORT_IF_UNPROCESSED && !mayReport) block.flag(c, BLOCK_REPORT, `block ${number}`);
  }
}

/** Checks what only a bundle that was read to its end can show. */
export function checkWhole(c: Cursor, primary: Primary, blocks: readonly Block[], primaryMayBeSigned: boolean): void {
  const { start, length } = primary;
  if (!blocks.some(({ type }) => type === PAYLOAD_BLOCK)) c.flag(NO_PAYLOAD, undefined, c.pos - 1, 1);
  if (isTimeUnknown(c.bytes, primary.stamp) && !blocks.some(({ type }) => type === BUNDLE_AGE))
    c.flag(NO_AGE, undefined, primary.stamp.timeAt, 1);
  if (primary.crcType === 0 && !primaryMayBeSigned) c.flag(UNPROTECTED, undefined, start, length);
}
