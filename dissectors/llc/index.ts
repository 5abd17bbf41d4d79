import type { Family } from '../../shared/dissection/index.ts';
import { llc } from './llc.ts';

export const llcFamily: Family = { protocols: [llc] };
