import { errorCode, reasonOf } from '../node/system-error.ts';
import { WriteBehind } from '../node/write-behind.ts';
import { UserError } from '../shared/errors.ts';
import { Output } from '../shared/export/output.ts';

/** For a pipe, for a socket that was closed with data unread, and on Windows. */
const READER_GONE = ['EPIPE', 'ECONNRESET', 'EOF'];

/** Whoever read our output has seen enough. */
export class PipeClosed extends Error {}

/** Standard output. */
export class Printer {
  readonly out = new Output((bytes) => this.attempt(() => this.writer.write(bytes)));
  /** While this is set a failure only ends the printing, as a file is still being written. */
  patient = false;
  failure: Error | undefined = undefined;
  private readonly writer = new WriteBehind(1);

  flush(): void {
    this.out.flush();
    this.attempt(() => this.writer.drain());
  }

  private attempt(operation: () => void): void {
    if (this.failure) return;
    try {
      operation();
    } catch (error) {
      this.failure = READER_GONE.includes(errorCode(error) ?? '')
        ? new PipeClosed()
        : new UserError(`Cannot write the output: ${reasonOf(error)}.`);
      if (!this.patient) throw this.failure;
    }
  }
}
