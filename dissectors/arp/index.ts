import type { Family } from '../../shared/dissection/index.ts';
import { arp } from './arp.ts';

export const arpFamily: Family = { protocols: [arp] };
