import {
  BLOCK,
  BYTE_ORDER_MAGIC,
  INTERFACE_OPTION,
  type Interface,
  optionsOf,
  readInterface,
} from '../containers/pcapng-blocks.ts';
import { MAX_SIDE_OCTETS, type SideBlock, type SideBlocks } from '../containers/pcapng-side-blocks.ts';
import type { RecordOption } from '../dissection/frame.ts';
import { UserError } from '../errors.ts';
import { plural } from '../text/format.ts';
import type { CaptureRecord } from './capture-record.ts';
import type { BlockEncoder } from './pcapng-encoder.ts';

const UNKNOWN_LENGTH = 0xffffffff;

/** An interface in the file being written. */
export interface Described extends Pick<Interface, 'unitsPerSecond' | 'timeOffset' | 'fcsLength'> {
  readonly id: number;
}

export interface RecordSource {
  readonly sideBlocks: SideBlocks | undefined;
  /** The link type that all records will have, where it is not their interface's own. */
  readonly forcedLinkType: number | undefined;
  readonly extracts: boolean;
  linkTypeIfEmpty(): number;
}

/**
 * Writes all of a pcapng file but its packets. From a pcapng input it copies the sections, interfaces and other
 * blocks, each before the packets that came after it. For any other input it describes interfaces as they are needed.
 */
export class Sections {
  private readonly encoder: BlockEncoder;
  private readonly source: RecordSource;
  private copied = 0;
  private begun = false;
  private hasInterface = false;
  /** Of the section at hand: its interfaces in the input with their options, and those written. */
  private originals: { link: Interface; options: RecordOption[] }[] = [];
  private readonly described = new Map<string, Described>();
  private interfaceCount = 0;

  constructor(encoder: BlockEncoder, source: RecordSource) {
    this.encoder = encoder;
    this.source = source;
  }

  /** Writes what must come before a record, and returns its interface. */
  prepare({ frame, linkType }: CaptureRecord, fcsLength: number): Described {
    this.copyUpTo(frame.offset);
    const id = frame.link.interfaceId ?? 0;
    const original = this.originals[id];
    if (original) return this.described.get(`${id} ${linkType}`) ?? this.describeCopy(id, linkType);
    // Packets without a time share an interface with either resolution.
    const digits = frame.link.timeDigits === 6 ? 6 : 9;
    const key = `${id} ${linkType} ${digits} ${fcsLength}`;
    return this.described.get(key) ?? this.describeNew(key, linkType, digits, fcsLength);
  }

  end(): string[] {
    const { sideBlocks } = this.source;
    this.copyUpTo(Number.POSITIVE_INFINITY);
    // tcpdump refuses a file with no interface.
    if (!this.hasInterface) this.describeNew('', this.source.linkTypeIfEmpty(), 6, -1);
    return sideBlocks?.uncopied
      ? [`Left out ${plural(sideBlocks.uncopied, 'block')} of the input that Deframe cannot read or may not copy.`]
      : [];
  }

  private copyUpTo(offset: number): void {
    const { sideBlocks } = this.source;
    if (sideBlocks && sideBlocks.fullAt < offset) {
      const limit = `${MAX_SIDE_OCTETS >> 20} MiB`;
      throw new UserError(
        `The input has more than ${limit} of names, secrets and other blocks to copy. Write pcap instead.`,
      );
    }
    const blocks = sideBlocks?.kept ?? [];
    while (this.copied < blocks.length && blocks[this.copied].offset < offset) this.copy(blocks[this.copied++]);
    if (!this.begun) this.beginSection(true, []);
  }

  private copy({ type, bytes, littleEndian }: SideBlock): void {
    if (type === BLOCK.section) {
      this.beginSection(littleEndian, optionsOf(bytes, 24, littleEndian));
    } else if (type === BLOCK.interface) {
      const link = readInterface(bytes, littleEndian, this.originals.length, 0);
      const id = this.originals.push({ link, options: optionsOf(bytes, 16, littleEndian) }) - 1;
      this.describeCopy(id, this.source.forcedLinkType ?? link.type ?? 0);
    } else if (type !== BLOCK.statistics || this.interfaceCount === this.originals.length) {
      // Statistics name their interface by its place, which holds only while none has been added.
      this.encoder.block(type, [], [bytes.subarray(8, -4)], []);
    }
  }

  private beginSection(littleEndian: boolean, options: readonly RecordOption[]): void {
    const { encoder } = this;
    encoder.littleEndian = littleEndian;
    encoder.block(BLOCK.section, [BYTE_ORDER_MAGIC, encoder.halves(1, 0), UNKNOWN_LENGTH, UNKNOWN_LENGTH], [], options);
    this.begun = true;
    this.originals = [];
    this.described.clear();
    this.interfaceCount = 0;
  }

  private describeCopy(id: number, linkType: number): Described {
    const { link, options } = this.originals[id];
    if (!this.source.extracts) return this.describe(`${id} ${linkType}`, linkType, options, link);
    const withoutFcs = options.filter(({ code }) => code !== INTERFACE_OPTION.fcsLength);
    return this.describe(`${id} ${linkType}`, linkType, withoutFcs, { ...link, fcsLength: -1 });
  }

  private describeNew(key: string, linkType: number, digits: number, fcsLength: number): Described {
    const options = [
      { code: INTERFACE_OPTION.resolution, value: Uint8Array.of(digits) },
      ...(fcsLength < 0 ? [] : [{ code: INTERFACE_OPTION.fcsLength, value: Uint8Array.of(8 * fcsLength) }]),
    ];
    return this.describe(key, linkType, options, { unitsPerSecond: 10n ** BigInt(digits), timeOffset: 0, fcsLength });
  }

  private describe(
    key: string,
    linkType: number,
    options: readonly RecordOption[],
    { unitsPerSecond, timeOffset, fcsLength }: Omit<Described, 'id'>,
  ): Described {
    // tcpdump refuses interfaces whose snapshot lengths differ, so none states one.
    this.encoder.block(BLOCK.interface, [this.encoder.halves(linkType, 0), 0], [], options);
    const described = { id: this.interfaceCount++, unitsPerSecond, timeOffset, fcsLength };
    this.described.set(key, described);
    this.hasInterface = true;
    return described;
  }
}
