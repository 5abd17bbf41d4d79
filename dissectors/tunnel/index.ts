import type { Family } from '../../shared/dissection/index.ts';
import { gre } from './gre.ts';
import { vxlan } from './vxlan.ts';

export const tunnelFamily: Family = { protocols: [gre, vxlan] };
