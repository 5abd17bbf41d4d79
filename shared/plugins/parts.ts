import type { Protocol } from '../dissection/api.ts';
import type { Family, FirstLayer } from '../dissection/family.ts';
import type { Report } from '../dissection/report.ts';
import { UserError } from '../errors.ts';
import type { Container } from '../input/format.ts';
import type { StreamFormat } from '../lines/framer.ts';

/** What `register` takes. */
export type Part = Protocol | StreamFormat | Container | Report | FirstLayer;

/** Each kind of part is known by a member that only it has. */
const MARKS = { protocols: 'field', formats: 'examine', containers: 'matches', reports: 'start', firstLayers: 'as' };

export function familyOf(parts: readonly Part[]): Required<Family> {
  const has = (part: unknown, member: string): boolean => typeof part === 'object' && part !== null && member in part;
  if (!parts.every((part) => Object.values(MARKS).some((member) => has(part, member))))
    throw new UserError('register takes what protocol() returns, or a format, container, report or first layer.');
  const kinds = Object.entries(MARKS).map(([kind, member]) => [kind, parts.filter((part) => has(part, member))]);
  return Object.fromEntries(kinds);
}
