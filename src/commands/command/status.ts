/** The commands that Redis has deprecated, each with the version that did so and what to use instead. */
export const DEPRECATIONS: Readonly<Record<string, readonly [since: string, replacement: string] | undefined>> = {
  brpoplpush: ['6.2.0', '`BLMOVE source destination RIGHT LEFT timeout`'],
  'cluster|slaves': ['5.0.0', '`CLUSTER REPLICAS`'],
  'cluster|slots': ['7.0.0', '`CLUSTER SHARDS`'],
  georadius: ['6.2.0', '`GEOSEARCH ... BYRADIUS` or `GEOSEARCHSTORE ... BYRADIUS`'],
  georadius_ro: ['6.2.0', '`GEOSEARCH ... BYRADIUS`'],
  georadiusbymember: ['6.2.0', '`GEOSEARCH ... FROMMEMBER` or `GEOSEARCHSTORE ... FROMMEMBER`'],
  georadiusbymember_ro: ['6.2.0', '`GEOSEARCH ... FROMMEMBER`'],
  getset: ['6.2.0', '`SET ... GET`'],
  hmset: ['4.0.0', '`HSET`'],
  psetex: ['2.6.12', '`SET ... PX`'],
  quit: ['7.2.0', 'hanging up'],
  rpoplpush: ['6.2.0', '`LMOVE source destination RIGHT LEFT`'],
  setex: ['2.6.12', '`SET ... EX`'],
  setnx: ['2.6.12', '`SET ... NX`'],
  slaveof: ['5.0.0', '`REPLICAOF`'],
  substr: ['2.0.0', '`GETRANGE`'],
  zrangebylex: ['6.2.0', '`ZRANGE ... BYLEX`'],
  zrangebyscore: ['6.2.0', '`ZRANGE ... BYSCORE`'],
  zrevrange: ['6.2.0', '`ZRANGE ... REV`'],
  zrevrangebylex: ['6.2.0', '`ZRANGE ... BYLEX REV`'],
  zrevrangebyscore: ['6.2.0', '`ZRANGE ... BYSCORE REV`'],
};

/** Not meant for applications. */
export const SYSTEM_COMMANDS = ['debug', 'pfdebug', 'pfselftest', 'replconf', 'restore-asking'];
