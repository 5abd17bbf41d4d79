import { type Cursor, choiceSetting } from '../../shared/dissection/index.ts';
import { PAYLOADS } from './payloads.ts';

// What stands between source:8 destination:8 and the protocol ID:
//   bsd      nothing
//   linux    two octets that locate nothing
//   buffer   offset:8 (256 octets in all) or 0:8 offset:8 (512 in all), then filler up to that offset

export type Layout = 'bsd' | 'linux' | 'buffer';

export const SHORT_BUFFER = 256;
export const LONG_BUFFER = 512;
export const EXCEPTION = 0xff;

const LAYOUT = choiceSetting('arcnet.layout', 'What stands between the addresses and the protocol ID', [
  'auto',
  'bsd',
  'linux',
  'buffer',
]);

/** How well a software header fits so far ahead: 0 not at all, 1 by its protocol ID, 2 by its client data too. */
function fit(c: Cursor, ahead: number): number {
  const payload = PAYLOADS[c.look(ahead)];
  if (!payload) return 0;
  const data = ahead + (payload.bare ? 1 : c.look(ahead + 1) === EXCEPTION ? 8 : 4);
  const version = c.look(data) >> 4;
  const agrees =
    (payload.etherType === 0x0800 && version === 4) ||
    (payload.etherType === 0x86dd && version === 6) ||
    c.look(data, 4) === 0x00070800;
  return agrees ? 2 : 1;
}

function bufferFit(c: Cursor): number {
  const isLong = c.look(2) === 0;
  if (c.remaining !== (isLong ? LONG_BUFFER : SHORT_BUFFER)) return -1;
  return fit(c, c.look(isLong ? 3 : 2));
}

/** The layout of the frame ahead. `labelled` is what its link type says, if it has one. */
export function chooseLayout(c: Cursor, labelled: Layout | undefined): Layout {
  const chosen = c.setting(LAYOUT);
  if (chosen !== 'auto') return chosen;
  if (labelled === 'linux') return labelled;
  const buffer = bufferFit(c);
  if (labelled && buffer < 0) return labelled;
  const bsd = fit(c, 2);
  const linux = labelled ? 0 : fit(c, 4);
  // A buffer wins a tie: without its filler, no RFC 1201 frame is 256 or 512 octets long.
  if (buffer >= bsd && buffer >= linux) return 'buffer';
  return linux > bsd ? 'linux' : 'bsd';
}
