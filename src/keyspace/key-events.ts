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
  d: [
    ...(['json.set', 'json.mset', 'json.merge', 'json.del', 'json.clear', 'json.toggle', 'json.strappend'] as const),
    ...(['json.numincrby', 'json.nummultby', 'json.numpowby'] as const),
    ...(['json.arrappend', 'json.arrinsert', 'json.arrpop', 'json.arrtrim'] as const),
    ...(['ts.create', 'ts.alter', 'ts.add', 'ts.add:dest', 'ts.incrby', 'ts.decrby', 'ts.del'] as const),
    ...(['ts.createrule:src', 'ts.createrule:dest', 'ts.deleterule:src', 'ts.deleterule:dest'] as const),
  ],
  a: ['arset', 'armset', 'arinsert', 'arring', 'arseek', 'ardel', 'ardelrange'],
  x: ['expired'],
  e: ['evicted'],
} as const;

/** `modified` is for the modules that publish no events: it breaks watches and invalidates caches, but is in no class. */
export type KeyEvent = (typeof KEY_EVENTS_BY_CLASS)[keyof typeof KEY_EVENTS_BY_CLASS][number] | 'modified';

/**
 * Changes that Redis tells no client about, but that a listener which keeps a copy or an index needs: a key came from
 * a snapshot, a value was edited quietly, a deadline slid or was set by default, or a key made way for another.
 */
export type SilentEvent = 'loaded' | 'edited' | 'retimed' | 'replaced';

export type FeedEvent = KeyEvent | SilentEvent;

export function isSilent(event: FeedEvent): event is SilentEvent {
  return event === 'loaded' || event === 'edited' || event === 'retimed' || event === 'replaced';
}

/** Redis doesn't count a stream's consumer groups as part of its value. */
export function concernsGroups(event: KeyEvent): boolean {
  return event.startsWith('xgroup-');
}
