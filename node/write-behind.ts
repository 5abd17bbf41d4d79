import * as threads from 'node:worker_threads';
import { writeAll } from './file-output.ts';
import { systemError } from './system-error.ts';

// Writing gigabytes costs the kernel nearly as much as making them costs us, so a second thread does the writing.

/** The thread starts once so many octets have been written, and that has taken as long as its start will. */
const DIRECT_OCTETS = 16 << 20;
const DIRECT_MILLISECONDS = 50;
const SLOTS = 16;
const SLOT_SIZE = 1 << 18;
/** Places in the shared words. Each slot's word holds its length while it waits to be written, and 0 when it is free. */
const READY = SLOTS;
const ERRNO = SLOTS + 1;

const THREAD = `
const { descriptor, words, ring } = require('node:worker_threads').workerData;
const { writeSync } = require('node:fs');
Atomics.store(words, ${READY}, 1);
for (let slot = 0; ; slot = (slot + 1) % ${SLOTS}) {
  while (Atomics.load(words, slot) === 0) Atomics.wait(words, slot, 0);
  for (let done = 0; done < words[slot] && words[${ERRNO}] === 0; ) {
    try {
      done += writeSync(descriptor, ring, slot * ${SLOT_SIZE} + done, words[slot] - done);
    } catch (error) {
      if (error.code === 'EAGAIN') Atomics.wait(words, ${READY}, 1, 2);
      else Atomics.store(words, ${ERRNO}, error.errno);
    }
  }
  Atomics.store(words, slot, 0);
  Atomics.notify(words, slot);
}`;

/** Writes to a descriptor in order. A failure is thrown by a later `write` or by `drain`, with Node's code and number. */
export class WriteBehind {
  private readonly descriptor: number;
  private readonly words = new Int32Array(new SharedArrayBuffer(4 * (ERRNO + 1)));
  private ring: Uint8Array | undefined = undefined;
  private written = 0;
  private waited = 0;
  private slot = 0;

  constructor(descriptor: number) {
    this.descriptor = descriptor;
  }

  write(bytes: Uint8Array): void {
    const { words, ring } = this;
    if (!ring || Atomics.load(words, READY) === 0) {
      this.writeDirectly(bytes);
      return;
    }
    for (let at = 0; at < bytes.length; at += SLOT_SIZE) {
      const piece = bytes.subarray(at, at + SLOT_SIZE);
      this.awaitFree(this.slot);
      ring.set(piece, this.slot * SLOT_SIZE);
      Atomics.store(words, this.slot, piece.length);
      Atomics.notify(words, this.slot);
      this.slot = (this.slot + 1) % SLOTS;
    }
  }

  /** Returns when everything has been written. */
  drain(): void {
    this.awaitFree((this.slot + SLOTS - 1) % SLOTS);
  }

  private writeDirectly(bytes: Uint8Array): void {
    const start = performance.now();
    writeAll(this.descriptor, bytes);
    this.waited += performance.now() - start;
    this.written += bytes.length;
    if (!this.ring && this.written > DIRECT_OCTETS && this.waited > DIRECT_MILLISECONDS) this.start();
  }

  private start(): void {
    const { descriptor, words } = this;
    this.ring = new Uint8Array(new SharedArrayBuffer(SLOTS * SLOT_SIZE));
    // Its own stdout and stderr keep Node from making ours non-blocking. If it never starts, writing stays direct.
    const options = { eval: true, stdout: true, stderr: true, workerData: { descriptor, words, ring: this.ring } };
    new threads.Worker(THREAD, options).on('error', () => {}).unref();
  }

  private awaitFree(slot: number): void {
    const { words } = this;
    for (let length = Atomics.load(words, slot); length !== 0; length = Atomics.load(words, slot))
      Atomics.wait(words, slot, length);
    const errno = Atomics.load(words, ERRNO);
    if (errno !== 0) throw systemError(errno);
  }
}
