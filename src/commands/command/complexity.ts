/** How the time of the commands on data grows, by Respite's own structures. Copying a string's bytes isn't counted. */
const COMMANDS_BY_COMPLEXITY: Readonly<Record<string, string>> = {
  'O(1)':
    'append dbsize decr decrby echo expire expireat expiretime get getbit getdel getex getset hexists hget hincrby ' +
    'hincrbyfloat hlen hsetnx hstrlen incr incrby incrbyfloat llen persist pexpire pexpireat pexpiretime ping psetex ' +
    'pttl scard select set setbit setex setnx sismember smove strlen ttl type xlen zcard zscore',
  'O(K) for K keys': 'exists mget mset msetex msetnx touch watch',
  'O(K) for K keys, plus the time to free their values': 'del unlink',
  'O(M) for M fields or members given': 'geohash geopos hdel hmget hmset hset sadd smismember srem zmscore',
  'O(log N) in a collection of N elements':
    'blmove brpoplpush lindex lmove lset rpoplpush zcount zincrby zlexcount zrank zrevrank',
  'O(M log N) to add or remove M of N elements':
    'geoadd lpop lpush lpushx rpop rpush rpushx zadd zpopmax zpopmin zrem zremrangebylex zremrangebyrank ' +
    'zremrangebyscore',
  'O(log N + M) to return M of N elements':
    'lrange xrange xrevrange zrange zrangebylex zrangebyscore zrevrange zrevrangebylex zrevrangebyscore',
  'O(N) in a collection of N elements': 'hgetall hkeys hvals linsert lpos smembers',
  'O(N) in a database of N keys': 'keys',
  'O(N) for N bytes of the string': 'bitcount bitop bitpos digest getrange setrange substr',
  'O(N * M) for strings of N and M bytes': 'lcs',
  'O(N log N) to sort N elements': 'sort sort_ro',
};

export function complexityOf(command: string): string | undefined {
  return Object.entries(COMMANDS_BY_COMPLEXITY).find(([, names]) => ` ${names} `.includes(` ${command} `))?.[0];
}
