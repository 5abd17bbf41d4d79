import { EXPORTED_PDU } from '../containers/frame-note.ts';
import { Frame, type Link } from '../dissection/frame.ts';
import { dissectFrame } from '../dissection/frame-layer.ts';
import { GROUPINGS } from '../dissection/groupings.ts';
import { PackedJournal } from '../dissection/journal.ts';
import { Packet } from '../dissection/packet.ts';
import { selectionFor, type Wants } from '../dissection/selection.ts';
import type { Session } from '../dissection/session.ts';
import { CaptureError } from '../errors.ts';
import { type ByteSource, type Scratch, spooled } from '../input/byte-source.ts';
import type { FrameReader, Step } from '../input/format.ts';
import { Input } from '../input/input.ts';
import { memoryScratch } from '../input/memory-scratch.ts';
import { plural } from '../text/format.ts';
import { BlockCache } from './block-cache.ts';
import { type DetectOptions, detect } from './detect.ts';
import type { Detection } from './detection.ts';
import { FrameIndex } from './frame-index.ts';
import { NotedFrames } from './noted-frames.ts';
import { createSession, type DecodeOptions } from './options.ts';
import { RareFrames } from './rare-frames.ts';
import type { Registry } from './registry.ts';

export interface CaptureOptions extends DecodeOptions, DetectOptions {
  /** Keeps an index, so that frames can be decoded again in any order. */
  indexed?: boolean;
  /** Where an indexed capture keeps input that it cannot read twice. Memory by default. */
  scratch?: () => Scratch;
}

/** An open input. `advance` makes the one sequential pass; `revisit` decodes any frame that the pass has reached. */
export class Capture {
  readonly registry: Registry;
  readonly session: Session;
  readonly detection: Detection;
  readonly reader: FrameReader;
  readonly index = new FrameIndex();
  frameCount = 0;
  finished = false;
  /** Why the input ended before its time. */
  failure: CaptureError | undefined = undefined;
  /** What is worth saying about the whole input, once it has ended. */
  notices: string[] = [];
  private readonly source: ByteSource;
  private readonly raw: Input;
  private readonly input: Input;
  private readonly spool: ByteSource | undefined;
  private readonly blocks: BlockCache;
  private readonly rare = new RareFrames();
  private readonly noted: NotedFrames;
  private readonly chosenLinks = new Map<Link, Link>();
  private readonly journal: PackedJournal | undefined;
  private lastSeconds = 0;
  private lastNanos = 0;

  /** Takes the source over, and throws a UserError if the options are wrong or the format is unknown. */
  constructor(source: ByteSource, registry: Registry, options: CaptureOptions = {}) {
    this.source = source;
    this.registry = registry;
    this.noted = new NotedFrames(registry);
    try {
      this.session = createSession(registry, options);
      this.raw = new Input(source);
      this.detection = detect(this.raw, registry, this.session.settings, options);
      const { input, direct, reading } = this.detection;
      const mustSpool = options.indexed && !(direct && source.seekable);
      const spool = mustSpool ? spooled(input.rest(), (options.scratch ?? memoryScratch)()) : undefined;
      this.spool = spool;
      this.input = spool ? new Input(spool) : input;
      this.blocks = new BlockCache(spool?.kept ?? source);
      this.reader = reading.open(this.input, this.session.line);
    } catch (error) {
      this.close();
      throw error;
    }
    if (options.indexed) {
      const piece = new Frame();
      this.journal = new PackedJournal();
      this.session.journal = this.journal;
      this.session.history = {
        frameBytes: (frameNumber) => this.restore(frameNumber, piece, 'piece').bytes,
        flagLater: (frameNumber, rule) => this.index.raise(frameNumber, rule),
      };
    }
  }

  /** How much of the source has been read, and its size if that is known. */
  get progress(): { read: number; size: number | undefined } {
    return { read: this.raw.offset, size: this.source.size };
  }

  /** The octets that frame offsets count in: more than the source's if it was unpacked. */
  get octetsRead(): number {
    return this.input.offset;
  }

  packet(wants: Wants = {}, use: 'any pass' | 'revisits' = 'any pass'): Packet {
    const fields = [...(wants.fields ?? [])];
    if (fields.includes(GROUPINGS.conversation)) fields.push(...this.registry.conversationFields);
    // An index is of every layer, so its first pass has no plan.
    const only = wants.only && (use === 'revisits' || !this.journal);
    return new Packet(this.session, selectionFor(this.registry, { ...wants, fields, only }));
  }

  /** Reads the next frame into the packet and decodes it for the first time. */
  advance(packet: Packet): Step {
    if (this.finished) return 'end';
    const { frame } = packet;
    const step = this.readFrame(frame);
    if (step === 'end') this.finish();
    if (step !== 'frame') return step;

    frame.number = ++this.frameCount;
    frame.gap = this.session.line.takeGapBeforeFrame();
    if (frame.annotations || frame.link.type === EXPORTED_PDU) this.noted.adopt(frame);
    if (this.detection.firstLayer) frame.link = this.withChosenLayer(frame.link);
    this.placeInTime(frame);
    this.session.journal?.begin();
    packet.firstPass = true;
    dissectFrame(packet);
    if (this.journal) this.addToIndex(packet, this.journal.commit());
    return 'frame';
  }

  revisit(frameNumber: number, packet: Packet): Packet {
    this.restore(frameNumber, packet.frame, 'frame');
    packet.firstPass = false;
    this.journal?.seek(this.index.journalPosition.get(frameNumber));
    dissectFrame(packet);
    return packet;
  }

  /** Decodes the frame that `advance` has just put in `first` once more, from a journal of that frame alone. */
  repeat(first: Packet, packet: Packet): void {
    Object.assign(packet.frame, first.frame);
    packet.firstPass = false;
    dissectFrame(packet);
  }

  close(): void {
    this.spool?.close?.();
    this.source.close?.();
  }

  private addToIndex(packet: Packet, journalPosition: number): void {
    const protocolSet = this.index.add(packet, journalPosition);
    // A framer may descramble its input where it lies, so only a container's records are still as stored.
    if (this.detection.kind === 'container') this.rare.offer(packet.frame, protocolSet, this.input);
  }

  private readFrame(frame: Frame): Step {
    frame.framing = 0;
    frame.seed = 0;
    frame.annotations = undefined;
    try {
      return this.reader.next(frame);
    } catch (error) {
      if (!(error instanceof CaptureError)) throw error;
      this.failure = error;
      return 'end';
    }
  }

  private restore(frameNumber: number, frame: Frame, use: 'frame' | 'piece'): Frame {
    if (!(frameNumber >= 1 && frameNumber <= this.index.count))
      throw new CaptureError(`There is no frame ${frameNumber}.`);
    this.index.describe(frameNumber, frame);
    const { offset, storedLength } = frame;
    this.reader.restore(frame, this.rare.get(frame) ?? this.blocks[use](offset, storedLength));
    this.noted.restore(frame);
    return frame;
  }

  private placeInTime(frame: Frame): void {
    if (frame.link.timeDigits === undefined) {
      // A frame without a time stands at that of the one before, so that time-outs and deltas stay sane.
      frame.seconds = this.lastSeconds;
      frame.nanos = this.lastNanos;
    } else if (!this.session.timed) {
      this.session.timed = true;
      this.session.startSeconds = frame.seconds;
      this.session.startNanos = frame.nanos;
    }
    frame.deltaSeconds = frame.number === 1 ? 0 : frame.seconds - this.lastSeconds;
    frame.deltaNanos = frame.number === 1 ? 0 : frame.nanos - this.lastNanos;
    this.lastSeconds = frame.seconds;
    this.lastNanos = frame.nanos;
  }

  private withChosenLayer(link: Link): Link {
    let chosen = this.chosenLinks.get(link);
    if (!chosen) {
      chosen = { ...link, type: undefined, route: undefined, ...this.detection.firstLayer };
      this.chosenLinks.set(link, chosen);
    }
    return chosen;
  }

  private finish(): void {
    this.finished = true;
    // When the source gave out, that is the cause, and the reader's half record only the effect.
    this.failure = this.input.failure ?? this.failure;
    const { gapCount, gapOctets } = this.session.line;
    this.notices = [...(this.detection.doubts ?? []), ...(this.reader.notices?.() ?? []), ...this.session.finish()];
    this.notices.push(...this.registry.takeFaults());
    if (gapCount > 0)
      this.notices.unshift(`${plural(gapOctets, 'octet')} in ${plural(gapCount, 'gap')} belong to no frame.`);
  }
}
