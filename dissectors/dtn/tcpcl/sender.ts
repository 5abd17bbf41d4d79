import { plural, type Rule } from '../../../shared/dissection/index.ts';
import { TRANSFER } from './rules.ts';
import { NO_TOTAL, type Transfer } from './transfer.ts';
import type { Dialect } from './wire.ts';

/** What the transfers of one end need to know of it and of its peer. */
export interface Sender {
  readonly dialect: Dialect;
  readonly seenWhole: boolean;
  readonly midUnit: boolean;
  readonly agreedFlags: number;
  readonly shutdown: object | undefined;
  readonly peer: {
    readonly seenWhole: boolean;
    readonly offer: { segmentMru: number; transferMru: number } | undefined;
  };
  report(rule: Rule, detail?: string): void;
}

export function setTotal(side: Sender, transfer: Transfer, total: number): void {
  const mru = side.peer.offer?.transferMru;
  transfer.announce(total);
  if (mru !== undefined && total > mru) side.report(TRANSFER.overTransferMru, `${total} is more than ${mru}`);
}

/** Checks a transfer that has just grown by a segment of this length. */
export function checkLengths(side: Sender, { seen, total, ended, counted }: Transfer, length: number): void {
  const { offer } = side.peer;
  const passes = (limit: number): boolean => seen > limit && seen - length <= limit;
  if (offer && length > offer.segmentMru)
    side.report(TRANSFER.overSegmentMru, `${length} is more than ${offer.segmentMru}`);
  if (offer && total <= offer.transferMru && passes(offer.transferMru))
    side.report(TRANSFER.overTransferMru, `${seen} is more than ${offer.transferMru}`);
  if (total === NO_TOTAL) return;
  if (passes(total)) side.report(TRANSFER.overTotal, `${seen} of ${plural(total, 'octet')}`);
  else if (ended && counted && seen < total) side.report(TRANSFER.underTotal, `${seen} of ${plural(total, 'octet')}`);
}
