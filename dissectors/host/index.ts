import type { Family } from '../../shared/dissection/index.ts';
import { exportedPdu } from './exported-pdu.ts';
import { linuxCooked } from './linux-cooked.ts';
import { loopback, rawIp } from './loopback.ts';

export const hostFamily: Family = { protocols: [exportedPdu, linuxCooked, loopback, rawIp] };
