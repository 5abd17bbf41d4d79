import { bit, type Cursor, fields, group, hex, octets, u8, u16, u32, u64 } from '../../../shared/dissection/index.ts';
import { readFlags } from './checked.ts';
import { FRAMING } from './rules.ts';
import { NO_TOTAL } from './transfer.ts';
import { readLength } from './wire.ts';

// flags:8 type:16 length, value. The length has 32 bits in draft 02, and 16 in RFC 9174.

const CRITICAL = 0x01;
const TRANSFER_LENGTH = 1;

function itemFields(name: string, label: string) {
  return {
    heading: fields('tcpcl.v4', { [name]: group(label) })[name],
    ...fields(`tcpcl.v4.${name}`, {
      flags: u8('Item Flags', {
        base: 'hex',
        parts: fields(`tcpcl.v4.${name}.flags`, { critical: bit('CRITICAL', CRITICAL) }),
      }),
      type: u16('Item Type', { base: 'hex' }),
      len: u32('Item Length'),
      data: octets('Item Value'),
    }),
  };
}

const SESSION_ITEM = itemFields('sessext', 'Session Extension Item');
const TRANSFER_ITEM = itemFields('xferext', 'Transfer Extension Item');
const F = fields('tcpcl.v4', {
  'xferext.transfer_length.total_len': u64('Total Length'),
  'sess_init.extlist_len': u32('Extension Items Length'),
  'xfer_segment.extlist_len': u32('Extension Items Length'),
});

/** Gives the value of a Transfer Length item, and NO_TOTAL for any other. */
function readItem(c: Cursor, item: typeof SESSION_ITEM, lengthSize: number): number {
  return c.group(item.heading, () => {
    const at = c.pos;
    const flags = readFlags(c, item.flags, CRITICAL);
    const type = c.read(item.type);
    if (type === 0) c.flag(FRAMING.unassignedCode, 'Item Type 0');
    const length = Math.max(0, c.look(0, lengthSize));
    c.show(item.len, lengthSize);
    const isTotal = item === TRANSFER_ITEM && type === TRANSFER_LENGTH;
    c.tree?.describe(isTotal ? 'Transfer Length' : `Type ${hex(type, 4)}`);
    if (isTotal && length === 8) return readLength(c, F['xferext.transfer_length.total_len']);
    if (isTotal) c.flag(FRAMING.itemSize);
    else if (flags & CRITICAL) c.flag(FRAMING.criticalItem, `type ${hex(type, 4)}`, at, 3);
    if (length > 0) c.show(item.data, length);
    return NO_TOTAL;
  });
}

export function readDraftItem(c: Cursor): void {
  readItem(c, SESSION_ITEM, 4);
}

export function readSessionItems(c: Cursor): void {
  const list = c.take(c.read(F['sess_init.extlist_len']));
  while (list.more()) readItem(list, SESSION_ITEM, 2);
}

/** Gives the total length that the items state, or NO_TOTAL. */
export function readTransferItems(c: Cursor): number {
  const list = c.take(c.read(F['xfer_segment.extlist_len']));
  let total = NO_TOTAL;
  while (list.more()) {
    const at = list.pos;
    const stated = readItem(list, TRANSFER_ITEM, 2);
    if (stated === NO_TOTAL || list.short) continue;
    if (total === NO_TOTAL) total = stated;
    else list.flag(FRAMING.repeatedLength, undefined, at, list.pos - at);
  }
  return total;
}
