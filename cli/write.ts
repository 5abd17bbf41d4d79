import { fstatSync, statSync } from 'node:fs';
import { fileDestination, refuseOverwrite } from '../node/file-output.ts';
import type { Capture } from '../shared/decoding/capture.ts';
import type { Packet } from '../shared/dissection/packet.ts';
import { mergeWants, type Wants } from '../shared/dissection/selection.ts';
import { CaptureError } from '../shared/errors.ts';
import { captureFileWriter } from '../shared/export/capture-file.ts';
import { ChosenFrames } from '../shared/export/chosen-frames.ts';
import { type Destination, Output } from '../shared/export/output.ts';
import type { FrameWriter } from '../shared/export/writer.ts';
import { plural } from '../shared/text/format.ts';
import type { Arguments } from './arguments.ts';
import { removeIfKilled } from './janitor.ts';
import { isRelayed } from './relay.ts';

function openDestination(path: string, read: string | undefined): Destination | undefined {
  if (read !== undefined && !isRelayed()) refuseOverwrite(path, read === '-' ? fstatSync(0) : statSync(read));
  if (path === '-') return undefined;
  const destination = fileDestination(path);
  const callOff = destination.temporary === undefined ? undefined : removeIfKilled(destination.temporary);
  return {
    ...destination,
    discard() {
      destination.discard();
      callOff?.();
    },
  };
}

/** The capture file of `-w`. After two passes it also holds the frames that the chosen ones were reassembled from. */
export class CaptureOutput implements FrameWriter {
  readonly wants: Wants;
  private readonly capture: Capture;
  private readonly path: string;
  private readonly destination: Destination | undefined;
  private readonly out: Output;
  private readonly writer: FrameWriter;
  private readonly chosen: ChosenFrames | undefined;
  private readonly waits: boolean;
  private readonly flushes: boolean;

  constructor(path: string, args: Arguments, capture: Capture, standardOutput: Output, filtered: boolean) {
    const innerIp = args.U !== undefined;
    this.capture = capture;
    this.path = path;
    this.destination = openDestination(path, args.read);
    this.out = this.destination ? new Output(this.destination.write) : standardOutput;
    this.writer = captureFileWriter(this.out, capture, { format: args.F, innerIp });
    this.chosen = filtered ? new ChosenFrames(capture.registry, innerIp) : undefined;
    this.waits = filtered && Boolean(args.twoPass);
    this.flushes = Boolean(args.l);
    this.wants = mergeWants([this.writer.wants, this.chosen?.wants ?? {}]);
  }

  write(packet: Packet): void {
    this.chosen?.choose(packet);
    if (!this.waits) this.writer.write(packet);
    if (this.flushes) this.flush();
  }

  flush(): void {
    this.out.flush();
  }

  end(): string[] {
    const { capture, chosen, writer } = this;
    if (this.waits) {
      const packet = capture.packet(writer.wants);
      for (let frame = 1; frame <= capture.frameCount; frame++)
        if (chosen?.isNeeded(frame)) writer.write(capture.revisit(frame, packet));
    }
    const notices = [...(writer.end?.() ?? [])];
    if (!chosen?.pieceCount) return notices;
    return [
      ...notices,
      this.waits
        ? `Also wrote ${plural(chosen.pieceCount, 'frame')} that the matching ones were reassembled from.`
        : 'Some written frames were reassembled from frames that do not match. Add -2 to write those too.',
    ];
  }

  /** Puts the file under its name, unless that would replace one with nothing; then it says why not. */
  commit(): CaptureError | undefined {
    const { capture, destination } = this;
    if (capture.frameCount === 0 && destination?.replaces) {
      const cause = capture.failure?.message ?? 'The input holds no frame.';
      return new CaptureError(`${cause} ${this.path} is left as it was.`);
    }
    this.flush();
    destination?.commit();
    return undefined;
  }

  discard(): void {
    this.destination?.discard();
  }
}
