import { rule } from '../../../shared/dissection/index.ts';
import type { RuleOptions, Severity } from '../../../shared/dissection/rule.ts';
import { type LineEvent, OUT_OF_STEP } from '../../../shared/streams/line-stream.ts';
import { Pieces } from '../../../shared/streams/pieces.ts';

export const DRAFT = 'draft-fairhurst-ipdvb-s2-gule-04';
export const PIECES: Pieces = new Pieces('gule', 'reassembled_in', `${DRAFT} §5.5.1`);

function event(
  name: string,
  severity: Severity,
  sentence: string,
  section: string,
  counter: string,
  options?: RuleOptions,
): LineEvent {
  return { rule: rule(`gule.${name}`, severity, sentence, `${DRAFT} §${section}`, options), counter };
}

const REASSEMBLY: RuleOptions = { group: 'reassemble' };

export const EVENTS = {
  continuity: event('counter.gap', 'warning', 'BBFrames are missing', '7.3', 'Continuity errors', OUT_OF_STEP),
  earlyWrap: event('counter.mod255', 'note', 'The counter wraps at 255', '7.3', 'Counter wraps at 255'),
  noCounter: event('counter.constant', 'note', 'SYNC is not used as a counter', '3.2', 'Streams without a counter'),
  pointer: event('pp.bad', 'error', 'The payload pointer is illegal', '7', 'Payload pointer errors', OUT_OF_STEP),
  idle: event('idle', 'note', 'Skipped in the Idle state', '7.1', 'Payloads skipped in the Idle state', OUT_OF_STEP),
  delimiting: event('delimiting', 'error', 'Delimiting error', '7.2.1', 'Delimiting errors', OUT_OF_STEP),
  padding: event('padding.bad', 'warning', 'Padding is not 0xff', '6.1', 'Padding errors'),
  oversized: event('resume.oversized', 'error', 'Over-sized SNDU', '5.5.1 rule 3', 'Over-sized SNDUs', REASSEMBLY),
  stray: event('resume.unexpected', 'note', 'Unexpected fragment', '5.5.1 rule 4', 'Unexpected fragments', REASSEMBLY),
  unexpected: event('sndu.unexpected', 'warning', 'Unexpected SNDU', '5.5.1 rule 5', 'Unexpected SNDUs', REASSEMBLY),
  timeout: event('timeout', 'warning', 'Fragment time-out', '5.5.1 rule 7', 'Fragment time-outs', REASSEMBLY),
  abort: event('abort', 'note', 'Reassembly aborted', '5.5.1 rule 8', 'Aborted reassemblies', REASSEMBLY),
} as const;
