import type { Family } from '../../shared/dissection/index.ts';
import { apple1394 } from './apple.ts';
import { ip1394 } from './ip1394.ts';
import { mcap } from './mcap.ts';

export const ip1394Family: Family = { protocols: [ip1394, apple1394, mcap] };
