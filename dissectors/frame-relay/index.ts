import type { Family } from '../../shared/dissection/index.ts';
import { frameRelay } from './frame-relay.ts';
import { lmi } from './lmi.ts';
import { q933 } from './q933.ts';

export const frameRelayFamily: Family = { protocols: [frameRelay, q933, lmi] };
