/** In milliseconds. */
export interface FetchOptions {
  /** By default the value is kept for ever. With 0, it isn't stored at all. */
  readonly maxAge?: number;
  /** It also expires once it has gone unused for this long. */
  readonly idle?: number;
  /** For this long after `maxAge`, the old value is served while one caller loads, and if the loader fails. */
  readonly stale?: number;
  /** How long the loader has before the job passes to another caller. By default, ten seconds. */
  readonly lease?: number;
}

/** The steps of read-through for one key. Each gives the reply of the CACHE command of the same name. */
export interface Store {
  peek(): Promise<unknown>;
  fetch(): Promise<unknown>;
  fill(token: string, value: string): Promise<unknown>;
  fail(token: string): Promise<unknown>;
}

export const DEFAULT_LEASE_MS = 10_000;
