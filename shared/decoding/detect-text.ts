import { Frame, type Link } from '../dissection/frame.ts';
import { LineLog } from '../dissection/line-log.ts';
import type { Settings } from '../dissection/setting.ts';
import { CaptureError } from '../errors.ts';
import { BREAK, type Break } from '../hex/collector.ts';
import { type Line, splitLines, textEncoding } from '../hex/lines.ts';
import { problemText, recordReader, type TextPlan, textSource, toRecord } from '../hex/records.ts';
import { collect, describeStyle, survey, type TextStyle } from '../hex/survey.ts';
import { memorySource } from '../input/byte-source.ts';
import type { FrameReader } from '../input/format.ts';
import { Input } from '../input/input.ts';
import { ADVICE } from '../text/advice.ts';
import { bestStream, certain, type Detection, isConfident, type StreamChoice } from './detection.ts';
import { CONVINCING, type Guess, Guesser } from './guess.ts';
import { linkFor } from './options.ts';
import type { Registry } from './registry.ts';

const SURVEYED_OCTETS = 1 << 18;
const TRIED_PACKETS = 6;
/** Less than this amid other text is a number in a sentence, not a packet. */
const SMALLEST_AMID_TEXT = 8;
/** No tool wraps its lines this wide, in octets. */
const WIDER_THAN_WRAPPING = 128;
/** A framer that starts further in than this has skipped the headers of a packet that carries the stream. */
const STREAM_START = 8;

/** A first layer with so many more bits of evidence than the one that was named is worth a word. */
const FAR_BETTER = 12;
/** So many packets of live text must have begun: how they end shows only between them. */
const LIVE_PACKETS = 3;
const NEWLINE = 0x0a;
const AS_BEFORE = 'It is read as it was before bits were flipped.';

interface Trial {
  readonly splitAt: Break;
  readonly packets: Uint8Array[];
  readonly guesses: Guess[];
}

/** Works out how to read a text from its first lines. */
class TextDetector {
  private readonly registry: Registry;
  private readonly settings: Settings;
  private readonly guesser: Guesser;
  private readonly lines: readonly Line[];
  readonly style: TextStyle;

  constructor(lines: readonly Line[], registry: Registry, settings: Settings) {
    this.registry = registry;
    this.settings = settings;
    this.guesser = new Guesser(registry, settings);
    this.lines = lines;
    this.style = survey(lines);
  }

  packets(splitAt: Break): Uint8Array[] {
    return collect(this.lines, this.style, splitAt).packets.map(({ bytes }) => bytes);
  }

  /** Where packets end in text without offsets: at the weakest kind of break after which each piece decodes well. */
  split(as: string | undefined): Trial {
    const chosen = as === undefined ? undefined : linkFor(this.registry, as);
    if (as !== undefined) this.guesser.include(as);
    // A fault before a packet's first octet leaves no packet, so any way of splitting may give none.
    const trial = (splitAt: Break, packets: Uint8Array[]): Trial => ({
      splitAt,
      packets,
      guesses: packets.length > 0 ? this.guesser.rank(packets.slice(0, TRIED_PACKETS)) : [],
    });
    const usual = trial(BREAK.paragraph, this.packets(BREAK.paragraph));
    if (this.style.kind === 'dump') return usual;
    const scoreOf = (bytes: Uint8Array): number =>
      chosen ? this.guesser.try(chosen, bytes).score : this.guesser.rank([bytes])[0].score;
    const convinces = (packets: Uint8Array[]): boolean => {
      const tried = packets.slice(0, TRIED_PACKETS);
      let failures = 0;
      return tried.length > 0 && tried.every((bytes) => scoreOf(bytes) >= CONVINCING || 3 * ++failures <= tried.length);
    };
    const byLine = this.packets(BREAK.line);
    for (const splitAt of [BREAK.line, BREAK.comment, BREAK.paragraph]) {
      const packets = splitAt === BREAK.line ? byLine : this.packets(splitAt);
      const same = packets.length === usual.packets.length;
      if (convinces(packets)) return same ? usual : trial(splitAt, packets);
    }
    // Blank lines may also set off one packet's headers, or come from double spacing.
    const joined = this.packets(BREAK.certain);
    const gains =
      joined.length > 0 && joined.length < usual.packets.length && scoreOf(joined[0]) > scoreOf(usual.packets[0]);
    if (gains && convinces(joined)) return trial(BREAK.certain, joined);
    const widths = byLine.slice(0, -1).map(({ length }) => length);
    const unwrapped =
      (usual.guesses[0]?.score ?? 0) < CONVINCING && widths.some((width) => width > WIDER_THAN_WRAPPING);
    return unwrapped ? trial(BREAK.line, byLine) : usual;
  }

  /** The stream format of a text that is a raw recording written out, rather than packets. */
  stream({ packets, guesses }: Trial): StreamChoice | undefined {
    const choice = bestStream(this.registry.formats, packets[0], this.settings);
    if (!choice || !isConfident(choice)) return undefined;
    if (guesses[0].score < CONVINCING) return choice;
    if (packets.length > 1) return undefined;
    const frame = new Frame();
    const reader = choice.reading.open(new Input(memorySource(packets[0])), new LineLog());
    while (reader.next(frame) === 'pause');
    return frame.offset <= STREAM_START ? choice : undefined;
  }

  /** What fits far better than the first layer that was named; that has no score if it is a stream format. */
  betterThan(as: string, trial: Trial): Detection['better'] {
    const [best] = trial.guesses;
    const score = trial.guesses.find((guess) => guess.as === as)?.score ?? 0;
    const format = score < CONVINCING ? this.stream(trial)?.format : undefined;
    if (format && format.name !== as) return { as: format.name, title: format.title };
    const isFarBetter = best.as !== as && best.score >= Math.max(CONVINCING, score + FAR_BETTER);
    return isFarBetter ? { as: best.as, title: best.title } : undefined;
  }

  /** Gives each packet the winner, unless that fits badly and another fits well: tcpdump -x mixes IP and ARP. */
  linkChooser(winner: string, fixed: boolean): (bytes: Uint8Array, timed: boolean) => Link {
    const links = new Map<string, Link>();
    const linkOf = (as: string, timed: boolean): Link => {
      const key = `${as} ${timed}`;
      const link = links.get(key) ?? { ...linkFor(this.registry, as), timeDigits: timed ? 9 : undefined };
      links.set(key, link);
      return link;
    };
    return (bytes, timed) => {
      const usual = linkOf(winner, timed);
      const score = fixed ? CONVINCING : this.guesser.try(usual, bytes).score;
      if (score >= CONVINCING / 2) return usual;
      const [best] = this.guesser.rank([bytes]);
      return best.score >= CONVINCING ? linkOf(best.as, timed) : usual;
    };
  }
}

/** How to read an input that is text, or why it cannot be read as text; nothing if it is binary. */
export function detectText(
  input: Input,
  registry: Registry,
  settings: Settings,
  as: string | undefined,
  model?: Uint8Array,
  head: Uint8Array = model?.subarray(0, SURVEYED_OCTETS) ?? input.peek(SURVEYED_OCTETS),
): Detection | CaptureError | undefined {
  const encoding = textEncoding(head);
  if (!encoding) return undefined;
  const lines = splitLines(new TextDecoder(encoding).decode(head));
  if (head.length === SURVEYED_OCTETS && lines.length > 1) lines.pop();
  const detector = new TextDetector(lines, registry, settings);
  const { style } = detector;
  const whole = collect(lines, style, BREAK.never);
  const octetCount = whole.packets.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const hasProse = style.kind !== 'dump' && lines.some(({ text }) => /^\s*[g-z]/i.test(text));
  if (octetCount === 0 || (hasProse && octetCount + whole.problemCount < SMALLEST_AMID_TEXT && as === undefined)) {
    return new CaptureError(
      whole.problems[0]
        ? problemText(whole.problems[0])
        : 'The input is text, but it holds no hex dump, plain hex or base64.',
    );
  }

  const description = describeStyle(style);
  const doubts =
    style.kind === 'dump' && style.littleEndian && !style.hasText
      ? [`Read as a ${description}, as hexdump and od write them.`]
      : [];
  const asBinary = (
    format: string,
    kind: Detection['kind'],
    reading: Detection['reading'],
    guesses?: Guess[],
    better?: Detection['better'],
  ): Detection => {
    const plan = { encoding, style, splitAt: BREAK.never };
    const decoded = new Input(textSource(input, plan, ({ bytes }) => bytes));
    return {
      format,
      kind,
      reading: {
        ...reading,
        description: `${reading.description}, from ${description}`,
        evidence: model ? [AS_BEFORE] : reading.evidence,
        open: reading.open.bind(reading),
      },
      input: decoded,
      direct: false,
      plan,
      guesses,
      better,
      doubts,
    };
  };
  const first = whole.packets[0].bytes;
  const container =
    as === undefined &&
    detector.packets(BREAK.certain).length === 1 &&
    registry.containerOf(new Input(memorySource(first)));
  if (container) return asBinary(container.name, 'container', certain(container.name, container.open));

  const forced = registry.formats.find(({ name }) => name === as);
  const trial = detector.split(forced && !registry.protocol(forced.name)?.dissect ? undefined : as);
  if (trial.packets.length === 0) return new CaptureError(problemText(whole.problems[0]));
  const { guesses } = trial;
  const stream = forced ? bestStream([forced], first, settings) : as === undefined ? detector.stream(trial) : undefined;
  const better = as === undefined || isConfident(stream) ? undefined : detector.betterThan(as, trial);
  if (better) doubts.push(`${better.title} fits far better than the first layer that was named.`);
  // A name can be both a stream format and a protocol; bare packets are then for the protocol.
  if (
    stream &&
    (isConfident(stream) || !registry.protocol(stream.format.name)?.dissect) &&
    (trial.packets.length === 1 || !registry.protocol(as ?? '') || detector.stream(trial))
  ) {
    return asBinary(stream.format.name, 'stream', stream.reading, guesses, better);
  }

  const [winner, runnerUp] = guesses;
  const unsure = as === undefined && winner.score < CONVINCING;
  if (unsure)
    doubts.push(
      `The first layer is a guess: ${winner.title}, then ${runnerUp.title}. ${ADVICE.nameFirstLayer.command}`,
    );
  const plan: TextPlan = { encoding, style, splitAt: trial.splitAt };
  const linkOf = detector.linkChooser(as ?? winner.as, as !== undefined);
  const modelled = model && collect(splitLines(new TextDecoder(encoding).decode(model)), style, plan.splitAt).packets;
  const open = (records: Input): FrameReader => {
    let count = 0;
    return recordReader(records, (bytes, timed) => linkOf(modelled?.[count++]?.bytes ?? bytes, timed));
  };
  const evidence = as === undefined ? [`${winner.title}: ${winner.reasons.join('; ')}.`] : [];
  const reading = certain(description, open, model ? [AS_BEFORE] : evidence);
  return {
    format: 'hex',
    kind: 'text',
    reading,
    input: new Input(textSource(input, plan, toRecord)),
    direct: false,
    plan,
    guesses,
    unsure,
    better,
    doubts,
  };
}

/** How to read live text, once its whole lines so far hold a few packets whose first layer is sure. */
export function detectLiveText(
  input: Input,
  received: Uint8Array,
  registry: Registry,
  settings: Settings,
  as: string | undefined,
): Detection | undefined {
  const head = received.subarray(0, received.lastIndexOf(NEWLINE) + 1);
  const found = head.length > 0 ? detectText(input, registry, settings, as, undefined, head) : undefined;
  if (!found || found instanceof CaptureError || found.kind !== 'text' || found.unsure || !found.plan) return undefined;
  const { encoding, style, splitAt } = found.plan;
  const { packets } = collect(splitLines(new TextDecoder(encoding).decode(head)), style, splitAt);
  return packets.length >= LIVE_PACKETS ? found : undefined;
}
