import type { Handle, JobKind, JobStatus, Sorting, Status } from '../app/api.ts';
import type { Capture } from '../decoding/capture.ts';
import type { Packet } from '../dissection/packet.ts';
import { messageOf } from '../errors.ts';
import { compileFilter, EVERY_FRAME, type Filter } from '../filter/filter.ts';
import { inWindowWords } from '../text/advice.ts';
import { plural } from '../text/format.ts';
import type { Host } from './host.ts';
import { Jobs, SLICE_MILLISECONDS, type Work } from './jobs.ts';
import { everyFrame, Matches, type Order } from './order.ts';
import { revisitInList } from './rows.ts';
import type { Listing } from './save.ts';
import { Sieve } from './sieve.ts';
import { sortFrames } from './sort.ts';
import type { StreamPages } from './stream-pages.ts';

const FRAMES_PER_STEP = 64;
/** A filter or sort that ends within so many milliseconds replaces the rows in one go, with no others in between. */
const QUICK_JOB = 100;
const ROW_JOBS: readonly JobKind[] = ['index', 'filter', 'sort'];

/** Shared by all views, and ahead of any engine before this one, so that a revision never means two things. */
let lastRevision = Date.now();

interface NamedInput {
  readonly name: string;
  readonly handle?: Handle;
}

/** One open input as the window has it: its first pass, the rows that it shows, and the jobs that run on it. */
export class View {
  readonly capture: Capture;
  readonly input: NamedInput;
  readonly jobs: Jobs;
  order: Order;
  stream: StreamPages | undefined = undefined;
  /** Settles when the first pass has ended, however it ends. */
  readonly indexed: Promise<void>;
  private readonly otherJobs: () => JobStatus[];
  private treePacket: Packet | undefined = undefined;
  private filtered: Order;
  private filterText = '';
  private filtering: Promise<void> = Promise.resolve();
  /** That of `order`, and the one asked for last. */
  private sorting: Sorting | undefined = undefined;
  private wantedSorting: Sorting | undefined = undefined;
  private readonly sourceId = ++lastRevision;
  private revision = 0;
  private rowsRevision = ++lastRevision;
  private indexProblem: string | undefined = undefined;
  private rowsProblem: string | undefined = undefined;
  private closed = false;
  private holders = 0;
  private watchers: (() => void)[] = [];

  /** `otherJobs` are shown with its own. */
  constructor(capture: Capture, host: Host, input: NamedInput, otherJobs: () => JobStatus[]) {
    this.capture = capture;
    this.input = input;
    this.otherJobs = otherJobs;
    this.filtered = everyFrame(capture.index);
    this.order = this.filtered;
    this.jobs = new Jobs(host.pause, () => this.changed());
    this.indexed = this.jobs.run('index', 'Reading', this.index(), SLICE_MILLISECONDS).catch((error) => {
      this.indexProblem = messageOf(error);
      this.changed();
    });
  }

  /** Why the input has more than the frames that were read, if it has. */
  get incompleteness(): string | undefined {
    return this.capture.failure?.message ?? this.indexProblem;
  }

  get status(): Status {
    const { capture, sorting } = this;
    const { format, kind, reading } = capture.detection;
    const failure = this.incompleteness ?? this.rowsProblem;
    return {
      sourceId: this.sourceId,
      revision: this.revision,
      rowsRevision: this.rowsRevision,
      format,
      description: reading.description,
      evidence: reading.evidence,
      timed: capture.session.timed || (kind === 'container' && capture.frameCount === 0),
      hasLine: kind === 'stream' || capture.session.line.counters.size > 0,
      frameCount: capture.index.count,
      rowCount: this.order.count,
      sorting,
      sortStopped: sorting !== this.wantedSorting && !this.jobs.isRunning('sort'),
      jobs: [...this.jobs.statuses, ...this.otherJobs()],
      failure: failure && inWindowWords(failure),
      notices: capture.notices.map(inWindowWords),
    };
  }

  /** Whether rows are still coming or moving. */
  get busy(): boolean {
    return ROW_JOBS.some((kind) => this.jobs.isRunning(kind));
  }

  async watch(revision: number): Promise<Status | undefined> {
    if (this.revision <= revision && !this.closed) await this.nextChange();
    return this.closed ? undefined : this.status;
  }

  /** A frame with its whole tree, valid until the next call. */
  tree(frame: number): Packet {
    this.treePacket ??= this.capture.packet({ tree: true, info: true });
    return revisitInList(this.capture, this.order, frame, this.treePacket);
  }

  /** Shows the frames that pass a filter as they are found, and then sorts them. */
  arrange(filterText: string, sorting: Sorting | undefined): void {
    const filter = compileFilter(filterText, this.capture.registry);
    // The same filter is applied again when marks have changed, or after it was stopped.
    const refilters = filterText !== this.filterText || this.rowsProblem || filterText.includes('frame.marked');
    this.jobs.cancel('sort');
    this.wantedSorting = sorting;
    if (refilters) {
      const matches = new Matches();
      this.jobs.cancel('filter');
      this.rowsProblem = undefined;
      this.filterText = filterText;
      this.filtered = filter === EVERY_FRAME ? everyFrame(this.capture.index) : matches;
      // The window must hear of a job, and offer to cancel it, before a pattern can get stuck.
      const atOnce = filter.hasPattern ? 0 : QUICK_JOB;
      if (filter !== EVERY_FRAME)
        this.filtering = this.runForRows('filter', 'Filtering', this.filter(filter, matches), atOnce);
    }
    // The same rows stay as they are until their new order is known.
    if (refilters || !sorting) this.show(this.filtered, undefined);
    if (sorting) void this.runForRows('sort', 'Sorting', this.sort(sorting), QUICK_JOB);
  }

  cancel(kind: JobKind): void {
    if (!this.jobs.isRunning(kind)) return;
    if (kind === 'index')
      this.indexProblem = `Reading was stopped after ${plural(this.capture.frameCount, 'frame')}. Reload to read all of it.`;
    if (kind === 'filter')
      this.rowsProblem = 'Filtering was stopped, so later matches are missing. Apply the filter again to finish.';
    this.jobs.cancel(kind);
  }

  /** Runs work that needs the whole index. */
  afterIndexing<T>(kind: JobKind, label: string, work: () => Work<T>): Promise<T | undefined> {
    const { indexed } = this;
    function* waitThenWork(): Work<T> {
      yield indexed;
      return yield* work();
    }
    return this.jobs.run(kind, label, waitThenWork());
  }

  /** The list as it is now. */
  get shown(): Listing {
    return { capture: this.capture, name: this.input.name, shown: this.order, marks: this.capture.session.marked };
  }

  /** The list as it is now, or will be once its rows have come, whatever filter or order it is given meanwhile. */
  listing(): Work<Listing> {
    return this.completed(this.shown, this.busy, this.filterText, this.wantedSorting);
  }

  /** Waits until no rows are coming or moving. */
  *settled(): Work<void> {
    while (this.busy) yield this.nextChange();
  }

  /** Keeps the input open, and being read, until the returned function is called. */
  retain(): () => void {
    this.holders++;
    return () => {
      if (--this.holders === 0 && this.closed) this.close();
    };
  }

  close(): void {
    this.closed = true;
    this.jobs.cancelAll(this.holders > 0 ? 'index' : undefined);
    if (this.holders === 0) this.capture.close();
  }

  changed(): void {
    this.revision = ++lastRevision;
    for (const wake of this.watchers.splice(0)) wake();
  }

  private *completed(now: Listing, busy: boolean, filterText: string, sorting: Sorting | undefined): Work<Listing> {
    if (!busy) return now;
    yield this.indexed;
    const matches = new Matches();
    yield* this.filter(compileFilter(filterText, this.capture.registry), matches);
    return { ...now, shown: sorting ? yield* sortFrames(this.capture, matches, sorting) : matches };
  }

  private *index(): Work<void> {
    const { capture } = this;
    const packet = capture.packet();
    while (!capture.finished) {
      for (let count = 0; count < FRAMES_PER_STEP && capture.advance(packet) === 'frame'; count++);
      const { read, size } = capture.progress;
      yield size ? read / size : 0;
    }
    // Earlier rows may have gained links to later frames, and findings.
    this.rowsRevision = ++lastRevision;
  }

  private *filter(filter: Filter, matches: Matches): Work<void> {
    const { index } = this.capture;
    const sieve = new Sieve(this.capture, filter);
    for (let frame = 1; ; frame++) {
      while (frame > index.count && this.jobs.isRunning('index')) yield this.nextChange();
      if (frame > index.count) return;
      frame = sieve.skipFailing(frame);
      if (sieve.passes(frame, false)) {
        matches.add(frame);
        sieve.packet.markShown();
      }
      if (sieve.stepIsOver()) yield frame / index.count;
    }
  }

  private *sort(sorting: Sorting): Work<void> {
    if (this.jobs.isRunning('index')) yield this.indexed;
    if (this.jobs.isRunning('filter')) yield this.filtering;
    this.show(yield* sortFrames(this.capture, this.filtered, sorting), sorting);
  }

  private runForRows(kind: JobKind, label: string, work: Work<void>, atOnce: number): Promise<void> {
    return this.jobs.run(kind, label, work, atOnce).catch((error) => {
      this.rowsProblem = messageOf(error);
      this.changed();
    });
  }

  private show(order: Order, sorting: Sorting | undefined): void {
    this.order = order;
    this.sorting = sorting;
    this.rowsRevision = ++lastRevision;
    this.changed();
  }

  private nextChange(): Promise<void> {
    return new Promise((resolve) => this.watchers.push(resolve));
  }
}
