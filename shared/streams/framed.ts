import type { Cursor } from '../dissection/api.ts';
import { PAYLOAD_GAP } from '../dissection/finding.ts';
import { Frame } from '../dissection/frame.ts';
import { LineLog } from '../dissection/line-log.ts';
import { linkTypes } from '../dissection/link-types.ts';
import { memorySource } from '../input/byte-source.ts';
import type { Reading } from '../input/format.ts';
import { Input } from '../input/input.ts';
import { plural } from '../text/format.ts';

/**
 * Runs a framer over the rest of the cursor as if that were a recording, and decodes each frame with its FCS. The
 * framer starts afresh, so frames that span packets must first be put together, as the messages of a stream are.
 */
export function readFramed(c: Cursor, reading: Pick<Reading, 'open'>): void {
  if (c.short) return;
  const { pos } = c;
  const line = new LineLog();
  const reader = reading.open(new Input(memorySource(c.view())), line);
  const frame = new Frame();
  for (let step = reader.next(frame), count = 0; step !== 'end'; step = reader.next(frame)) {
    if (step !== 'frame') continue;
    if (count++ > 0) c.info?.keep();
    // The framer uses its octets again for the next frame.
    const inner = c.over(`Frame ${count} of the payload`, frame.bytes.slice());
    inner.extend(Math.max(0, frame.length - frame.bytes.length));
    const route = frame.link.route ?? inner.route(linkTypes, frame.link.type ?? -1);
    if (route) inner.call(route.protocol, route.dissect, frame);
    inner.data();
  }
  for (const { offset, length, reason } of line.gaps)
    c.flag(PAYLOAD_GAP, `${plural(length, 'octet')}. ${reason}`, pos + offset, length);
  c.seek(c.end);
}
