import type { Family } from '../../shared/dissection/index.ts';
import { tls } from './tls.ts';

export const tlsFamily: Family = { protocols: [tls] };
