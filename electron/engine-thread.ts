import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { ChosenFile, DesktopEvent } from '../shared/app/desktop.ts';
import type { FromWorker, ToWorker } from './worker-messages.ts';

/** Runs the engine in a worker thread, and keeps the list of files that it may touch. */
export class EngineThread {
  private readonly notify: (event: DesktopEvent) => void;
  private readonly grants = new Map<string, string>();
  private readonly temporaries = new Set<string>();
  private worker: Worker | undefined = undefined;

  constructor(notify: (event: DesktopEvent) => void) {
    this.notify = notify;
  }

  /** Replaces the worker. Files stay granted, so the window can open its file again. */
  restart(plugins: readonly string[]): void {
    this.stop();
    const worker = new Worker(join(__dirname, 'worker.cjs'), { workerData: plugins });
    let reason = 'it ended unexpectedly';
    this.worker = worker;
    worker.on('message', (incoming: FromWorker) => {
      if (incoming.kind === 'writing') this.temporaries.add(incoming.temporary);
      else if (this.worker === worker) this.notify({ kind: 'engine', message: incoming.message });
    });
    worker.on('error', (error) => {
      reason = error.message;
    });
    worker.on('exit', () => {
      if (this.worker !== worker) return;
      this.stop();
      this.notify({ kind: 'engineFailed', reason });
    });
    for (const [handle, path] of this.grants) this.post({ kind: 'grant', handle, path });
  }

  /** Ends the worker, and removes what it had half written. */
  stop(): void {
    void this.worker?.terminate();
    this.worker = undefined;
    for (const temporary of this.temporaries) rmSync(temporary, { force: true });
    this.temporaries.clear();
  }

  grant(path: string, use: 'read' | 'write'): ChosenFile {
    const handle = `${use}:${randomUUID()}`;
    this.grants.set(handle, path);
    this.post({ kind: 'grant', handle, path });
    return { name: basename(path), handle };
  }

  pathOf(handle: string): string | undefined {
    return this.grants.get(handle);
  }

  post(message: ToWorker): void {
    this.worker?.postMessage(message);
  }
}
