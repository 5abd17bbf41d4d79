import type { Family } from '../../shared/dissection/index.ts';
import { dhcp } from './dhcp.ts';

export const dhcpFamily: Family = { protocols: [dhcp] };
