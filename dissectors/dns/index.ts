import type { Family } from '../../shared/dissection/index.ts';
import { dns, llmnr, mdns } from './dns.ts';

export const dnsFamily: Family = { protocols: [dns, mdns, llmnr] };
