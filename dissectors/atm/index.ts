import type { Family } from '../../shared/dissection/index.ts';
import { aal5 } from './aal5.ts';
import { atm } from './atm.ts';
import { atmCells } from './format.ts';
import { lane } from './lane.ts';
import { oam } from './oam.ts';
import { vpn } from './vpn.ts';

export const atmFamily: Family = { protocols: [atm, aal5, oam, lane, vpn], formats: [atmCells] };
