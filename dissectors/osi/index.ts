import type { Family } from '../../shared/dissection/index.ts';
import { clnp } from './clnp.ts';
import { esis } from './esis.ts';
import { isis } from './isis.ts';
import { osi } from './osi.ts';

export const osiFamily: Family = { protocols: [osi, clnp, esis, isis] };
