import { LONGEST_SPAN } from '../../config/settings/keyspace';
import { lifetimesFrom, type Spans } from '../../keyspace/lifetimes';
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { Context } from '../framework/family';
import { invalidExpireTime } from '../options/expiry';

export const SPANS_SYNTAX = '[MAXAGE milliseconds] [IDLE milliseconds] [STALE milliseconds]';

const OPTIONS = { MAXAGE: 'maxAge', IDLE: 'idle', STALE: 'stale' } as const;

/** Reads the rest of the arguments. `takeOther` may consume an option of the command's own. Undefined if there are none. */
export function parseSpans(args: Args, command: string, takeOther = (): boolean => false): Spans | undefined {
  const given: Partial<Record<keyof Spans, number>> = {};
  while (!args.done) {
    if (takeOther()) continue;
    const name = OPTIONS[args.oneOf(['MAXAGE', 'IDLE', 'STALE'])];
    if (given[name] !== undefined) fail(SYNTAX_ERROR);
    const span = args.integer();
    if (span < (name === 'stale' ? 0 : 1) || span > LONGEST_SPAN) invalidExpireTime(command);
    given[name] = span;
  }
  const { maxAge = 0, idle = 0, stale = 0 } = given;
  if (stale > 0 && maxAge === 0) fail('ERR STALE needs MAXAGE');
  return maxAge > 0 || idle > 0 ? { maxAge, idle, stale } : undefined;
}

export function storeWithSpans(
  { db, journal, now }: Context,
  key: Bytes,
  value: Bytes,
  spans: Spans | undefined,
): void {
  const entry = db.put(key, value, undefined);
  journal.record('SET', key, value);
  if (spans !== undefined) entry.setLifetimes(lifetimesFrom(now, spans));
  db.changed(key, 'set');
  if (spans !== undefined) db.changed(key, 'expire');
}
