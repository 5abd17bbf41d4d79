import type { CrcCheck } from '../../../shared/checksum/crc-check.ts';
import { MPEG2_CRC32 } from '../../../shared/checksum/crcs.ts';
import { type Cursor, switchSetting } from '../../../shared/dissection/index.ts';
import type { LineStream } from '../../../shared/streams/line-stream.ts';

export const CRC_SIZE = 4;

const DECODE_DAMAGED = switchSetting(
  'dvb.decode_damaged',
  'Decode the payload of an SNDU, GSE PDU or section whose CRC is bad',
  false,
);

/**
 * Checks the CRC-32 that ends what the cursor holds, and returns whether to decode the body. If not, the body has been
 * shown as data. A CRC that was not captured does not stop the decoding.
 */
export function admitByCrc(c: Cursor, check: CrcCheck, stream: LineStream, body: Cursor, noun: string): boolean {
  if (check.read(c, MPEG2_CRC32, c.start) || c.short) return true;
  c.count('CRC errors', stream.name);
  if (c.setting(DECODE_DAMAGED)) return true;
  body.undecoded(`Discarded ${noun}`);
  return false;
}
