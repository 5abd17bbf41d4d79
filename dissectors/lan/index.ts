import type { Family } from '../../shared/dissection/index.ts';
import { bridged } from './bridged.ts';
import { dqdb } from './dqdb.ts';
import { fddi } from './fddi.ts';
import { stp } from './stp.ts';
import { tokenBus } from './token-bus.ts';
import { tokenRing } from './token-ring.ts';

export const lanFamily: Family = { protocols: [bridged, tokenBus, tokenRing, fddi, dqdb, stp] };
