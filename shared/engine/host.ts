import type { Handle } from '../app/api.ts';
import type { Destination } from '../export/output.ts';
import type { ByteSource, Scratch } from '../input/byte-source.ts';

/** What differs between a worker thread and a Web Worker. */
export interface Host {
  source(handle: Handle): ByteSource;
  scratch(): Scratch;
  /** `input` is the file being read, which must not be written over. `file` gives what a browser then downloads. */
  destination(target: Handle, input: Handle | undefined): Destination & { file?(): unknown };
  /** Lets waiting messages be answered, and waits so long if that is above 0. */
  pause(milliseconds: number): Promise<void>;
}
