import type { Family } from '../../shared/dissection/index.ts';
import { http } from './http.ts';

export const httpFamily: Family = { protocols: [http] };
