import type { Rule } from '../../commands/sentinel/view';
import { checkNames } from '../../embed/check-names';
import type { ServerOptions, ServerSettings } from '../../embed/options';
import { encodeUtf8 } from '../../support/bytes';
import { checkFirstPort, checkInteger, checkSettings } from '../option-checks';

export interface SentinelOptions extends Pick<ServerOptions, 'host' | 'clock' | 'logger' | 'seed'> {
  /** The name that clients ask the sentinels for. By default, `mymaster`. */
  readonly name?: string;
  /** By default, 1. */
  readonly replicas?: number;
  /** By default, 3. */
  readonly sentinels?: number;
  /** How many sentinels must be up to agree that the primary is down. By default, a majority. */
  readonly quorum?: number;
  /** How long a server must be stopped, on the group's clock, to count as down. By default, 30,000. */
  readonly downAfterMilliseconds?: number;
  /** The first sentinel's. The other sentinels, the primary and the replicas take the next. By default, any free ones. */
  readonly port?: number;
  /** For the primary and the replicas. */
  readonly settings?: ServerSettings;
  /** For the sentinels, such as their `requirepass`. */
  readonly sentinelSettings?: ServerSettings;
}

/** The options, checked and with their defaults. */
export interface Plan {
  readonly name: string;
  readonly rules: Record<Rule, number>;
  readonly sentinels: readonly ServerOptions[];
  /** The primary comes first. */
  readonly nodes: readonly ServerOptions[];
}

const OPTIONS: readonly (keyof SentinelOptions)[] = [
  ...(['name', 'replicas', 'sentinels', 'quorum', 'downAfterMilliseconds'] as const),
  ...(['port', 'host', 'settings', 'sentinelSettings', 'clock', 'logger', 'seed'] as const),
];
const MOST_OF_A_KIND = 100;

export function planOf(options: SentinelOptions): Plan {
  checkNames('createSentinel', options, OPTIONS);
  const { name = 'mymaster', replicas = 1, sentinels = 3, downAfterMilliseconds = 30_000, port = 0 } = options;
  const { quorum = Math.floor(sentinels / 2) + 1, host, logger, seed } = options;
  // Events are words with spaces between, and the name is one of them.
  if (typeof name !== 'string' || !/^[^\s\p{Cc}]+$/u.test(name)) throw new TypeError('name must be a single word');
  checkInteger('replicas', replicas, 0, MOST_OF_A_KIND);
  checkInteger('sentinels', sentinels, 1, MOST_OF_A_KIND);
  checkInteger('quorum', quorum, 1, sentinels);
  checkInteger('downAfterMilliseconds', downAfterMilliseconds, 1, Number.MAX_SAFE_INTEGER);
  checkFirstPort(port, sentinels + 1 + replicas);
  checkSettings({ ...options.settings, ...options.sentinelSettings }, 'the servers of a group');
  const serversFrom = (first: number, length: number, settings: ServerSettings | undefined): ServerOptions[] =>
    Array.from({ length }, (_, at) => ({ port: port && port + first + at, host, logger, seed, settings }));
  return {
    name: encodeUtf8(name),
    rules: {
      quorum,
      'down-after-milliseconds': downAfterMilliseconds,
      'failover-timeout': 180_000,
      'parallel-syncs': 1,
    },
    sentinels: serversFrom(0, sentinels, options.sentinelSettings),
    nodes: serversFrom(sentinels, 1 + replicas, options.settings),
  };
}
