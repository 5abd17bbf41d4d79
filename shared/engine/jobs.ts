import type { JobKind, JobStatus } from '../app/api.ts';
import type { Host } from './host.ts';

export const SLICE_MILLISECONDS = 4;
const PROGRESS_MILLISECONDS = 80;

/** Yields its progress from 0 to 1 after each small step, or a promise to wait for. */
export type Work<T> = Generator<number | Promise<unknown>, T>;

/** Runs long work in slices, one job of each kind at a time, so that other calls are answered meanwhile. */
export class Jobs {
  private readonly running = new Map<JobKind, JobStatus>();
  private readonly pause: Host['pause'];
  private readonly changed: () => void;
  private restUntil = 0;

  constructor(pause: Host['pause'], changed: () => void) {
    this.pause = pause;
    this.changed = changed;
  }

  get statuses(): JobStatus[] {
    return [...this.running.values()].map((status) => ({ ...status }));
  }

  isRunning(kind: JobKind): boolean {
    return this.running.has(kind);
  }

  /**
   * Replaces any job of the same kind. Gives nothing if it is cancelled; the work's `finally` blocks still run.
   * With `atOnce`, it works for up to so many milliseconds before the call returns.
   */
  async run<T>(kind: JobKind, label: string, work: Work<T>, atOnce = 0): Promise<T | undefined> {
    const status = { kind, label, progress: 0 };
    const isCurrent = (): boolean => this.running.get(kind) === status;
    this.running.set(kind, status);
    this.changed();
    try {
      let waiting: Promise<unknown> | undefined;
      let nextReport = 0;
      let slice = atOnce || SLICE_MILLISECONDS;
      if (atOnce === 0) await this.pause(0);
      for (; isCurrent(); await (waiting ?? this.pause(this.restUntil - performance.now()))) {
        const deadline = performance.now() + slice;
        slice = SLICE_MILLISECONDS;
        waiting = undefined;
        while (!waiting && performance.now() < deadline) {
          const step = work.next();
          if (step.done) return step.value;
          if (typeof step.value === 'number') status.progress = step.value;
          else waiting = step.value;
        }
        if (waiting || deadline < nextReport) continue;
        nextReport = deadline + PROGRESS_MILLISECONDS;
        this.changed();
      }
      return undefined;
    } finally {
      work.return(undefined as T);
      if (isCurrent()) this.running.delete(kind);
      this.changed();
    }
  }

  /** Leaves the processor to the window for a moment. A slice follows every rest, so no job starves. */
  giveWay(milliseconds: number): void {
    this.restUntil = Math.max(this.restUntil, performance.now() + milliseconds);
  }

  cancel(kind: JobKind): void {
    if (this.running.delete(kind)) this.changed();
  }

  cancelAll(spared?: JobKind): void {
    for (const kind of [...this.running.keys()]) if (kind !== spared) this.running.delete(kind);
    this.changed();
  }
}
