import type { Capture } from '../decoding/capture.ts';
import { type CaptureFileSpec, captureFileWriter } from './capture-file.ts';
import { type FieldsLayout, fieldsNamed, fieldsWriter } from './fields.ts';
import { jsonWriter, ndjsonWriter } from './json.ts';
import type { Output } from './output.ts';
import { type TextParts, textWriter } from './text.ts';
import { tsharkJsonWriter } from './tshark-json.ts';
import type { FrameWriter } from './writer.ts';

export type ExportSpec =
  | { format: 'text'; parts: TextParts }
  | { format: 'fields'; fields: readonly string[]; layout: FieldsLayout }
  | { format: 'tshark-json'; fields?: readonly string[] }
  | { format: 'json' | 'ndjson' }
  | CaptureFileSpec;

export function createWriter(spec: ExportSpec, out: Output, capture: Capture, sourceName: string): FrameWriter {
  const { registry, detection } = capture;
  switch (spec.format) {
    case 'text':
      return textWriter(out, spec.parts);
    case 'fields':
      return fieldsWriter(out, fieldsNamed(registry, spec.fields), spec.layout);
    case 'tshark-json':
      return tsharkJsonWriter(out, fieldsNamed(registry, spec.fields ?? []));
    case 'json':
      return jsonWriter(out, {
        name: sourceName,
        format: detection.format,
        description: detection.reading.description,
      });
    case 'ndjson':
      return ndjsonWriter(out);
    default:
      return captureFileWriter(out, capture, spec);
  }
}
