import { inert, live } from '../declaration';
import { INT32_MIN, INT64_MAX, integer, memory } from '../kinds';

export const encodingSettings = {
  'hash-max-listpack-entries': live(integer(0, INT64_MAX), '512', 'Most fields in a compact hash', {
    alias: 'hash-max-ziplist-entries',
  }),
  'hash-max-listpack-value': live(memory(), '64', 'Longest field or value in a compact hash', {
    alias: 'hash-max-ziplist-value',
  }),
  'list-max-listpack-size': live(integer(INT32_MIN), '-2', 'Size of a list node', { alias: 'list-max-ziplist-size' }),
  'list-compress-depth': inert(integer(), '0', 'Nodes left uncompressed at each end of a list'),
  'set-max-intset-entries': live(integer(0, INT64_MAX), '512', 'Most members in a set of integers'),
  'set-max-listpack-entries': live(integer(0, INT64_MAX), '128', 'Most members in a compact set'),
  'set-max-listpack-value': live(integer(0, INT64_MAX), '64', 'Longest member of a compact set'),
  'zset-max-listpack-entries': live(integer(0, INT64_MAX), '128', 'Most members in a compact sorted set', {
    alias: 'zset-max-ziplist-entries',
  }),
  'zset-max-listpack-value': live(memory(), '64', 'Longest member of a compact sorted set', {
    alias: 'zset-max-ziplist-value',
  }),
  'stream-idmp-duration': live(integer(1, 86_400), '100', 'Seconds a new stream remembers an idempotent id'),
  'stream-idmp-maxsize': live(integer(1, 10_000), '100', 'Idempotent ids a new stream keeps for each producer'),
  'stream-node-max-bytes': live(memory(), '4096', 'Most bytes in a stream node'),
  'stream-node-max-entries': live(integer(0, INT64_MAX), '100', 'Most entries in a stream node'),
  'hll-sparse-max-bytes': live(memory(), '3000', 'Largest sparse HyperLogLog'),
};
