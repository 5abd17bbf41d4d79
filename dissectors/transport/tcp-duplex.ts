import { type Cursor, integerSetting, type Settings, switchSetting } from '../../shared/dissection/index.ts';
import { tcpPorts } from '../tables.ts';
import { ALL_STREAMS, type Direction, type StreamLink, type StreamReader, type TcpStream } from './tcp-stream.ts';

const DESEGMENT = switchSetting('tcp.desegment_tcp_streams', 'Reassemble messages that span segments', true);
const REORDER = switchSetting('tcp.reassemble_out_of_order', 'Wait for segments that come out of order', true);
const LIMIT = integerSetting(
  'tcp.max_message_length',
  'The longest message that is reassembled; a longer one is shown in pieces',
  32 << 20,
  64 << 20,
);

/** What the two directions of a connection's stream share: which protocol it carries, and that protocol's reader. */
export class Duplex implements StreamLink {
  readonly stream: number;
  readonly settings: Settings;
  readonly limit: number;
  readonly desegments: boolean;
  readonly reorders: boolean;
  /** The protocol that each direction's next message belongs to. */
  readonly carried: [TcpStream | undefined, TcpStream | undefined];
  readonly synchronized = [false, false];
  /** Whether the protocol is beyond doubt: the user chose it, or its magic was seen. */
  settled: boolean;
  private readonly readers: (StreamReader | undefined)[] = [];

  constructor(c: Cursor, stream: number, port: number, otherPort: number) {
    this.stream = stream;
    this.settings = c.packet.session.settings;
    this.limit = Math.max(1, c.setting(LIMIT));
    this.desegments = c.setting(DESEGMENT);
    this.reorders = c.setting(REORDER);
    const routes = c.packet.session.routesOf(tcpPorts);
    const [low, high] = port < otherPort ? [port, otherPort] : [otherPort, port];
    const route = routes.find(low, high);
    const carried = route && ALL_STREAMS.find(({ alone }) => alone === route.dissect);
    this.carried = [carried, carried];
    this.settled = routes.chosen.has(low) || routes.chosen.has(high);
  }

  fromStart(direction: Direction): boolean {
    return this.synchronized[direction];
  }

  handOver(successor: TcpStream, direction: Direction): void {
    this.carried[direction] = successor;
    this.settled = true;
  }

  /** Looks for a protocol's magic, and returns whether more octets might still show one. */
  recognize(bytes: Uint8Array, start: number, end: number): boolean {
    let undecided = false;
    for (const candidate of ALL_STREAMS) {
      const verdict = candidate.spec.recognize ? candidate.spec.recognize(bytes, start, end) : false;
      if (verdict) {
        this.handOver(candidate, 0);
        this.handOver(candidate, 1);
        return false;
      }
      undecided ||= verdict === undefined;
    }
    return undecided;
  }

  readerOf({ id, spec }: TcpStream): StreamReader {
    this.readers[id] ??= spec.open(this);
    return this.readers[id];
  }

  close(): void {
    for (const reader of this.readers.splice(0)) reader?.close?.();
  }
}
