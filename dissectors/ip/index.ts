import type { Family } from '../../shared/dissection/index.ts';
import { icmp } from './icmp.ts';
import { icmpv6 } from './icmpv6.ts';
import { igmp } from './igmp.ts';
import { ipv4 } from './ipv4.ts';
import { ipv6 } from './ipv6.ts';
import { authentication, destinationOptions, fragment, hopByHop, routing } from './ipv6-extensions.ts';

export const ipFamily: Family = {
  protocols: [ipv4, ipv6, hopByHop, destinationOptions, routing, fragment, authentication, icmp, icmpv6, igmp],
};
