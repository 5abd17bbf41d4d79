import type { Capture } from '../decoding/capture.ts';
import { plural } from '../text/format.ts';
import { linkTypeOf, type RecordWriter, recordOf } from './capture-record.ts';
import { innerPackets, innerRecord, ipFields, RAW_IP } from './inner-packets.ts';
import type { Output } from './output.ts';
import { PcapWriter } from './pcap-writer.ts';
import { PcapngWriter } from './pcapng-writer.ts';
import type { FrameWriter } from './writer.ts';

const ETHERNET = 1;

export interface CaptureFileSpec {
  format: 'pcap' | 'nsecpcap' | 'pcapng';
  /** Writes the IP packets that the frames carry, in place of the frames. */
  innerIp?: boolean;
}

function recordWriter(out: Output, capture: Capture, { format, innerIp = false }: CaptureFileSpec): RecordWriter {
  const { reader, detection } = capture;
  const forcedLinkType = innerIp ? RAW_IP : detection.firstLayer && linkTypeOf(detection.firstLayer);
  const source = {
    sideBlocks: reader.sideBlocks,
    forcedLinkType,
    extracts: innerIp,
    linkTypeIfEmpty: () => forcedLinkType ?? reader.linkType ?? ETHERNET,
  };
  return format === 'pcapng' ? new PcapngWriter(out, source) : new PcapWriter(out, format === 'nsecpcap', source);
}

function innerIpWriter(capture: Capture, records: RecordWriter): FrameWriter {
  const fields = ipFields(capture.registry);
  const counts = { frames: 0, packets: 0, damaged: 0 };
  return {
    wants: { fields, findings: true },
    write(packet) {
      counts.frames++;
      for (const item of innerPackets(packet, fields)) {
        const record = innerRecord(packet, item);
        records.write(record);
        counts.packets++;
        if (record.extracted === 'damaged') counts.damaged++;
      }
    },
    end() {
      const { frames, packets, damaged } = counts;
      const doubt = damaged > 0 ? `, ${damaged} of them from frames with a bad CRC` : '';
      return [`Took ${plural(packets, 'IP packet')} out of ${plural(frames, 'frame')}${doubt}.`, ...records.end()];
    },
  };
}

export function captureFileWriter(out: Output, capture: Capture, spec: CaptureFileSpec): FrameWriter {
  const records = recordWriter(out, capture, spec);
  if (spec.innerIp) return innerIpWriter(capture, records);
  return { wants: {}, write: (packet) => records.write(recordOf(packet)), end: () => records.end() };
}
