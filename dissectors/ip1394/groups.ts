import { type Cursor, type Rule, rule, state } from '../../shared/dissection/index.ts';
import { DRAFT } from './node.ts';

// The rules of MCAP that span several messages.

const ALL_HOSTS = 0xe0000001;
const ALL_ROUTERS = 0xe0000002;
const INTERVAL_SECONDS = 10;
/** Senders aim at exactly ten seconds, and their timers and the capture's clock are not exact. */
const SLACK_SECONDS = 0.5;
const MAX_MAPPINGS = 4096;

const SEQUENCE = { group: 'sequence' } as const;
const EAGER = rule(
  'mcap.solicit_too_soon',
  'warning',
  'The node solicits again within ten seconds',
  `${DRAFT} §10.2`,
  SEQUENCE,
);
const VERDICTS: readonly (Rule | undefined)[] = [
  undefined,
  rule('mcap.late', 'warning', 'The mapping went unadvertised for over ten seconds', `${DRAFT} §10.4`, SEQUENCE),
  rule('mcap.overlap', 'note', 'Another owner maps the group to another channel', `${DRAFT} §10.5`, SEQUENCE),
];
const LATE = 1;
const OVERLAP = 2;

interface Mapping {
  /** The node ID, or -1 where nothing tells it. */
  readonly owner: number;
  readonly channel: number;
  readonly expiration: number;
}

const MAPPINGS = state(() => new Map<string, Mapping & { readonly seconds: number }>());
/** By node ID, so it is bounded. */
const SOLICITED_AT = state(() => new Map<number, number>());

const secondsOf = ({ frame }: Cursor): number => frame.seconds + frame.nanos / 1e9;

export function mustUseDefaultChannel(ipv4Group: number): boolean {
  return ipv4Group === ALL_HOSTS || ipv4Group === ALL_ROUTERS;
}

export function checkSolicitation(c: Cursor, node: number): void {
  if (c.short || c.frame.link.timeDigits === undefined) return;
  const eager = c.remember(() => {
    const times = c.state(SOLICITED_AT);
    const previous = times.get(node);
    times.set(node, secondsOf(c));
    return previous !== undefined && secondsOf(c) - previous < INTERVAL_SECONDS - SLACK_SECONDS ? 1 : 0;
  });
  if (eager) c.flag(EAGER);
}

export function checkAdvertisement(c: Cursor, group: string, mapping: Mapping): void {
  const verdict = c.remember(() => {
    const mappings = c.state(MAPPINGS);
    const previous = mappings.get(group);
    const seconds = secondsOf(c);
    if (!previous && mappings.size >= MAX_MAPPINGS) mappings.clear();
    mappings.set(group, { ...mapping, seconds });
    if (!previous || seconds - previous.seconds >= previous.expiration) return 0;
    if (previous.owner !== mapping.owner) return previous.channel === mapping.channel ? 0 : OVERLAP;
    return seconds - previous.seconds > INTERVAL_SECONDS + SLACK_SECONDS ? LATE : 0;
  });
  const broken = VERDICTS[verdict];
  if (broken) c.flag(broken);
}
