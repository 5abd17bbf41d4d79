import type { Family } from '../../shared/dissection/index.ts';
import { ntp } from './ntp.ts';

export const ntpFamily: Family = { protocols: [ntp] };
