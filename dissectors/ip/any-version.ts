import { type Cursor, fields, u8 } from '../../shared/dissection/index.ts';
import { etherTypes } from '../tables.ts';

/** IPv6 headers count as having it too, so that `ip.version == 6` works as it does in Wireshark. */
export const IP_VERSION = fields('ip', { version: u8('Version', { mask: 0xf0 }) }, { roams: true }).version;

/** Decodes a datagram whose carrier does not say which version of IP it is. */
export function dissectIp(c: Cursor): void {
  c.next(etherTypes, c.look() >> 4 === 6 ? 0x86dd : 0x0800);
}
