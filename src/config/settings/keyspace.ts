import { Release } from '../../support/release';
import { IMMUTABLE, inert, live } from '../declaration';
import { INT64_MAX, integer, type Kind, memory, oneOf, UINT64_MAX, yesNo } from '../kinds';
import { frequency, keyspaceEvents } from '../special-kinds';

/** About 4,000 years in milliseconds, so that sums of lifetimes stay exact. */
export const LONGEST_SPAN = 2 ** 47;

const REDIS_POLICIES = [
  ...(['volatile-lru', 'volatile-lfu', 'volatile-random', 'volatile-ttl', 'volatile-lrm'] as const),
  ...(['allkeys-lru', 'allkeys-lfu', 'allkeys-random', 'allkeys-lrm', 'noeviction'] as const),
];

const OWN_POLICIES = ['allkeys-2q', 'allkeys-tinylfu'] as const;

const evictionPolicy = evictionPolicyOf(Release.NEWEST);

/** A name that is neither Redis's nor ours gets Redis's error, word for word. */
function evictionPolicyOf(release: Release): Kind<(typeof REDIS_POLICIES | typeof OWN_POLICIES)[number]> {
  const redisPolicy = oneOf(...REDIS_POLICIES.filter((name) => release.has('8.6') || !name.endsWith('-lrm')));
  return {
    asOf: evictionPolicyOf,
    parse(input, current) {
      const own = OWN_POLICIES.find((name) => name === input.toLowerCase());
      return own === undefined ? redisPolicy.parse(input, current) : { value: own, text: own };
    },
  };
}

export const keyspaceSettings = {
  databases: live(integer(1, 1024), '16', 'Number of databases, at most 1024', IMMUTABLE),
  maxmemory: live(memory(0, UINT64_MAX), '0', 'Memory limit for data; 0 means none'),
  maxdisk: live(memory(), '0', 'Disk space in dir for values that maxmemory has no room for; 0 is off'),
  maxkeys: live(integer(), '0', 'Limit on the keys in all databases; 0 means none'),
  'maxmemory-policy': live(evictionPolicy, 'noeviction', 'Eviction policy, for when maxmemory or maxkeys is reached'),
  'default-ttl': live(
    integer(0, LONGEST_SPAN),
    '0',
    'TTL (MAXAGE) in milliseconds for keys written with no expiry; 0 is off',
  ),
  'default-idle': live(
    integer(0, LONGEST_SPAN),
    '0',
    'Sliding TTL (IDLE) in milliseconds for keys written with no expiry; 0 is off',
  ),
  'lfu-log-factor': live(integer(), '10', "How slowly a key's frequency counter grows"),
  'lfu-decay-time': live(integer(), '1', 'Idle minutes that lower the LFU counter by one; 0 is never'),
  hz: live(frequency, '10', 'Sweeps for expired keys each second, 1 to 500'),
  'notify-keyspace-events': live(keyspaceEvents, '', 'Classes of keyspace notification to publish'),
  'dynamic-hz': inert(yesNo, 'yes', 'Sweep more often with many clients'),
  'maxmemory-samples': inert(integer(1, 64), '5', 'Keys sampled for each eviction'),
  'maxmemory-eviction-tenacity': inert(integer(0, 100), '10', 'How long one round of eviction may run'),
  'active-expire-effort': inert(integer(1, 10), '1', 'Effort spent finding expired keys'),
  activerehashing: inert(yesNo, 'yes', 'Resize the index while idle'),
  'lazyfree-lazy-eviction': inert(yesNo, 'no', 'Free evicted values in the background'),
  'lazyfree-lazy-expire': inert(yesNo, 'no', 'Free expired values in the background'),
  'lazyfree-lazy-server-del': inert(yesNo, 'no', 'Free overwritten values in the background'),
  'lazyfree-lazy-user-del': inert(yesNo, 'no', 'DEL acts as UNLINK'),
  'lazyfree-lazy-user-flush': inert(yesNo, 'no', 'Flushes default to ASYNC'),
  activedefrag: inert(yesNo, 'no', 'Defragment memory while serving'),
  'active-defrag-cycle-min': inert(integer(1, 99), '1', 'Least CPU percentage for defragmenting'),
  'active-defrag-cycle-max': inert(integer(1, 99), '25', 'Most CPU percentage for defragmenting'),
  'active-defrag-ignore-bytes': inert(memory(1), '100mb', 'Waste too small to defragment'),
  'active-defrag-max-scan-fields': inert(integer(1, INT64_MAX), '1000', 'Largest value defragmented in one go'),
  'active-defrag-threshold-lower': inert(integer(0, 1000), '10', 'Waste percentage that starts defragmenting'),
  'active-defrag-threshold-upper': inert(integer(0, 1000), '100', 'Waste percentage that gets full effort'),
  'tracking-table-max-keys': live(integer(0, INT64_MAX), '1000000', 'Keys tracked for client-side caches'),
};
