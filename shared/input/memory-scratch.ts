import { CaptureError } from '../errors.ts';
import type { Scratch } from './byte-source.ts';

const MAX_MEMORY_SCRATCH = 1 << 30;
const PAGE = 1 << 16;

/** Scratch space for hosts that have no files. */
export function memoryScratch(): Scratch {
  const pages: Uint8Array[] = [];
  let length = 0;
  return {
    append(bytes) {
      if (length + bytes.length > MAX_MEMORY_SCRATCH) {
        throw new CaptureError(
          'The input unpacks to more than 1 GiB, the most that is kept in memory. Unpack it first.',
        );
      }
      for (let done = 0; done < bytes.length; ) {
        if (length % PAGE === 0) pages.push(new Uint8Array(PAGE));
        const part = bytes.subarray(done, done + PAGE - (length % PAGE));
        pages[pages.length - 1].set(part, length % PAGE);
        done += part.length;
        length += part.length;
      }
    },
    read(into, position) {
      const start = position % PAGE;
      const part = pages[Math.floor(position / PAGE)].subarray(start, start + into.length);
      into.set(part);
      return part.length;
    },
    close() {
      pages.length = 0;
    },
  };
}
