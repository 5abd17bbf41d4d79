import type { Capture } from '../decoding/capture.ts';
import type { Registry } from '../decoding/registry.ts';
import type { Tally } from '../dissection/report.ts';
import type { Severity } from '../dissection/rule.ts';
import { UserError } from '../errors.ts';
import { ADVICE } from '../text/advice.ts';
import { conversationsTally } from './conversations.ts';
import { findingsTally } from './findings.ts';
import { hierarchyTally } from './hierarchy.ts';
import { lineHealthTally } from './line-health.ts';
import { propertiesTally } from './properties.ts';
import { trafficTally } from './traffic.ts';

export interface Statistic {
  /** How a `-z` argument starts. A parameter and a filter may follow, after commas. */
  readonly name: string;
  readonly title: string;
  readonly parameter?: { usage: string; form: RegExp };
  start(capture: Capture, parameter: string | undefined): Tally;
}

function conversationsOf({ registry }: Capture, name: string | undefined): Tally {
  const protocol = name === undefined ? undefined : registry.protocol(name);
  if (name === undefined || protocol?.conversation) return conversationsTally(registry, protocol);
  const names = registry.protocols.filter(({ conversation }) => conversation).map((known) => known.name);
  throw new UserError(`There are no conversations of "${name}". There are those of ${names.join(', ')}.`);
}

const BUILT_IN: readonly Statistic[] = [
  {
    name: 'expert',
    title: 'Findings',
    parameter: { usage: 'error|warn|note|chat', form: /^(error|warn(ing)?|note|chat|comment)$/i },
    start: (_, least) => findingsTally(least?.toLowerCase().replace(/^warn$/, 'warning') as Severity | undefined),
  },
  { name: 'sync', title: 'Line health', start: lineHealthTally },
  { name: 'io,phs', title: 'Protocol hierarchy', start: hierarchyTally },
  { name: 'conv', title: 'Conversations', parameter: { usage: 'PROTOCOL', form: /^[\w-]+$/ }, start: conversationsOf },
  {
    name: 'io,stat',
    title: 'Traffic',
    parameter: { usage: 'INTERVAL', form: /^(\d+\.?\d*|\.\d+)$/ },
    start: (_, width) => trafficTally(width === undefined ? undefined : Number(width)),
  },
  { name: 'file', title: 'File properties', start: propertiesTally },
];

export function statisticsOf(registry: Registry): Statistic[] {
  return [...BUILT_IN, ...registry.reports.map(({ name, title, start }) => ({ name, title, start: () => start() }))];
}

/** Starts the statistic that a `-z` argument names; what is left of the argument is a filter. */
export function startStatistic(capture: Capture, argument: string): { tally: Tally; filter: string } {
  const statistic = statisticsOf(capture.registry).find(({ name }) => `${argument},`.startsWith(`${name},`));
  if (!statistic) throw new UserError(`There is no statistic "${argument}". ${ADVICE.listStatistics.command}`);
  const rest = argument.slice(statistic.name.length + 1).split(',');
  const parameter = statistic.parameter?.form.test(rest[0]) ? rest.shift() : undefined;
  return { tally: statistic.start(capture, parameter), filter: rest.join(',') };
}
