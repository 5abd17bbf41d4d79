import type { Family } from '../../shared/dissection/index.ts';
import { HDLC_FORMATS } from './formats.ts';
import { hdlc } from './hdlc.ts';

export const hdlcFamily: Family = { protocols: [hdlc], formats: HDLC_FORMATS };
