import type { Family } from '../../shared/dissection/index.ts';
import { mapos } from './mapos.ts';
import { nsp } from './nsp.ts';
import { ssp } from './ssp.ts';

export const maposFamily: Family = { protocols: [mapos, nsp, ssp] };
