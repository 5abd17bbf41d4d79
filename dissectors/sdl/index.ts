import type { Family } from '../../shared/dissection/index.ts';
import { sdlFormat } from './format.ts';
import { sdl } from './sdl.ts';

export const sdlFamily: Family = { protocols: [sdl], formats: [sdlFormat] };
