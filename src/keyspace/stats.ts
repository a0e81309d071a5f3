/** What has happened to keys. The bytes of an event are those of its key and value. */
export class KeyspaceStats {
  hits = 0;
  hitBytes = 0;
  misses = 0;
  missBytes = 0;
  writes = 0;
  writeBytes = 0;
  evicted = 0;
  evictedBytes = 0;
  expired = 0;
  expiredBytes = 0;
  expiredFields = 0;
  /** Those of the expired keys and fields that the sweep found, rather than a command. */
  swept = 0;
  sweptFields = 0;
  /** Values moved to disk and read from it, whose bytes are the values' alone, and attempts at either that failed. */
  spills = 0;
  spillBytes = 0;
  diskReads = 0;
  diskReadBytes = 0;
  diskErrors = 0;
  /** The figures at the last CACHE.STATS RESET, which leaves INFO's alone. */
  baseline: KeyspaceStats | undefined = undefined;
}
