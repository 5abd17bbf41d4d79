import type { Family } from '../../shared/dissection/index.ts';
import { tcp } from './tcp.ts';
import { udp } from './udp.ts';

export const transportFamily: Family = { protocols: [udp, tcp] };
