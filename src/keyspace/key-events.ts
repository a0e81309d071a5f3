/** Everything that can happen to a key, under the name and the class letter that keyspace notifications give it. */
export const KEY_EVENTS_BY_CLASS = {
  g: ['del', 'expire', 'persist', 'rename_from', 'rename_to', 'move_from', 'move_to', 'copy_to', 'restore'],
  $: ['set', 'setrange', 'append', 'incrby', 'incrbyfloat', 'setbit', 'pfadd'],
  l: ['lpush', 'rpush', 'lpop', 'rpop', 'linsert', 'lset', 'lrem', 'ltrim', 'sortstore'],
  s: ['sadd', 'srem', 'spop', 'sinterstore', 'sunionstore', 'sdiffstore'],
  h: ['hset', 'hincrby', 'hincrbyfloat', 'hdel', 'hexpire', 'hpersist', 'hexpired'],
  z: [
    ...([
      'zadd',
      'zincr',
      'zrem',
      'zpopmin',
      'zpopmax',
      'zremrangebyscore',
      'zremrangebyrank',
      'zremrangebylex',
    ] as const),
    ...(['zinterstore', 'zunionstore', 'zdiffstore', 'zrangestore', 'georadiusstore', 'geosearchstore'] as const),
  ],
  t: [
    ...(['xadd', 'xtrim', 'xdel', 'xsetid', 'xgroup-create', 'xgroup-destroy', 'xgroup-setid'] as const),
    ...(['xgroup-createconsumer', 'xgroup-delconsumer'] as const),
  ],
  x: ['expired'],
  e: ['evicted'],
} as const;

export type KeyEvent = (typeof KEY_EVENTS_BY_CLASS)[keyof typeof KEY_EVENTS_BY_CLASS][number];

/** Redis doesn't count a stream's consumer groups as part of its value. */
export function concernsGroups(event: KeyEvent): boolean {
  return event.startsWith('xgroup-');
}
