import type { Family } from '../../shared/dissection/index.ts';
import { arcnet } from './arcnet.ts';

export const arcnetFamily: Family = { protocols: [arcnet] };
