import type { Capture } from '../shared/decoding/capture.ts';
import { createWriter, type ExportSpec } from '../shared/export/formats.ts';
import { written } from '../shared/export/output.ts';

/** Runs a freshly opened capture through a writer. */
export function exported(capture: Capture, spec: ExportSpec): Uint8Array {
  return written((out) => {
    const writer = createWriter(spec, out, capture, 'test');
    const packet = capture.packet(writer.wants);
    while (!capture.finished) if (capture.advance(packet) === 'frame') writer.write(packet);
    writer.end?.();
  });
}
