import { pcap } from '../containers/pcap.ts';
import { pcapng } from '../containers/pcapng.ts';
import { snoop } from '../containers/snoop.ts';
import { data } from '../dissection/data.ts';
import type { Family, FirstLayer } from '../dissection/family.ts';
import { ALL_FIELDS, type Field } from '../dissection/field.ts';
import { expertInfo, malformedPacket } from '../dissection/finding.ts';
import { frameProtocol } from '../dissection/frame-layer.ts';
import { fieldsOf } from '../dissection/groupings.ts';
import type { Protocol } from '../dissection/protocol.ts';
import type { Report } from '../dissection/report.ts';
import type { Container, StreamFormat } from '../input/format.ts';

/** The protocols and stream formats that an entry point hands to the engine, and look-ups by name. */
export class Registry {
  readonly protocols: readonly Protocol[];
  readonly containers: readonly Container[];
  readonly formats: readonly StreamFormat[];
  readonly firstLayers: readonly FirstLayer[];
  readonly reports: readonly Report[];
  readonly fields: readonly Field[] = [...ALL_FIELDS];
  private readonly protocolsByName: ReadonlyMap<string, Protocol>;
  private readonly fieldsByName: ReadonlyMap<string, Field> = new Map(ALL_FIELDS.map((field) => [field.name, field]));

  constructor(families: readonly Family[]) {
    this.protocols = [
      frameProtocol,
      data,
      expertInfo,
      malformedPacket,
      ...families.flatMap(({ protocols }) => protocols),
    ];
    this.containers = [pcap, pcapng, snoop, ...families.flatMap(({ containers }) => containers ?? [])];
    this.formats = families.flatMap(({ formats }) => formats ?? []);
    this.firstLayers = families.flatMap(({ firstLayers }) => firstLayers ?? []);
    this.reports = families.flatMap(({ reports }) => reports ?? []);
    this.protocolsByName = new Map(this.protocols.map((protocol) => [protocol.name, protocol]));
  }

  /** The fields by which conversations are told apart. */
  get conversationFields(): Field[] {
    return this.protocols.flatMap(({ conversation }) => (conversation ? fieldsOf(conversation) : []));
  }

  protocol(name: string): Protocol | undefined {
    return this.protocolsByName.get(name);
  }

  field(name: string): Field | undefined {
    // Wireshark 4.2 spells the column fields in lower case.
    return this.fieldsByName.get(
      name.replace(/^_ws\.col\.[a-z]/, (start) => start.slice(0, -1) + start.slice(-1).toUpperCase()),
    );
  }

  /** The protocol with the longest name that the field's name begins with. */
  protocolOf(field: Field): Protocol | undefined {
    for (let name = field.name; name !== ''; name = name.slice(0, Math.max(0, name.lastIndexOf('.')))) {
      const protocol = this.protocol(name);
      if (protocol) return protocol;
    }
    return undefined;
  }

  /** The protocol that a frame must have for this field to be in it, if there is one. */
  requiredProtocol(field: Field): Protocol | undefined {
    const protocol = this.protocolOf(field);
    return field.roams || protocol?.roams ? undefined : protocol;
  }
}
