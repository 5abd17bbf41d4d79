import { Capture, type CaptureOptions, NotYetKnown } from '../decoding/capture.ts';
import type { Registry } from '../decoding/registry.ts';
import { type ByteSource, spooled } from '../input/byte-source.ts';
import type { Host } from './host.ts';

const POLL_MILLISECONDS = 50;

/**
 * Opens input that may have nothing yet, as soon as enough has come to tell how it is read. Each try starts again from
 * its first octet. Gives nothing once it is no longer wanted.
 */
export async function openLive(
  stream: ByteSource,
  registry: Registry,
  options: CaptureOptions,
  host: Host,
  isWanted: () => boolean,
): Promise<Capture | undefined> {
  const kept = spooled(stream, host.scratch());
  let capture: Capture | undefined;
  const close = (): void => {
    kept.close?.();
    stream.close?.();
  };
  // A try that fails closes its source.
  const source: ByteSource = { seekable: true, read: kept.read, close: () => capture && close() };
  try {
    for (; isWanted(); await host.pause(POLL_MILLISECONDS)) {
      try {
        capture = new Capture(source, registry, { ...options, live: true });
        return capture;
      } catch (error) {
        if (!(error instanceof NotYetKnown)) throw error;
      }
    }
    return undefined;
  } finally {
    if (!capture) close();
  }
}
