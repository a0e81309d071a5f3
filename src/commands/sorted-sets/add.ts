import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { type Scored, SortedSet } from '../../types/sorted-set/sorted-set';
import { SORTED_SET } from '../../types/sorted-set/type';
import type { Context } from '../framework/family';

export const ADD_OPTIONS = ['NX', 'XX', 'GT', 'LT', 'CH', 'INCR'] as const;

/** ZADD's options, which GEOADD and ZINCRBY share. */
export class AddOptions {
  NX = false;
  XX = false;
  GT = false;
  LT = false;
  CH = false;
  INCR = false;

  allow(old: number | undefined, score: number): boolean {
    if (old === undefined) return !this.XX;
    return !this.NX && !(this.GT && score <= old) && !(this.LT && score >= old);
  }
}

/** Adds the entries, and replies as ZADD does. */
export function addEntries(context: Context, key: Bytes, entries: readonly Scored[], options: AddOptions): void {
  const { db, environment, reply } = context;
  const set = db.edit(key, SORTED_SET) ?? new SortedSet(environment);
  const { size } = set;
  const needsOldScore = options.INCR || options.NX || options.XX || options.GT || options.LT;
  let changed = 0;
  let result: number | undefined;
  if (entries.length > 1) set.expect(entries.length);
  for (const { member, score: given } of entries) {
    const old = needsOldScore ? set.score(member) : undefined;
    const score = options.INCR && old !== undefined ? old + given : given;
    if (!options.allow(old, score)) continue;
    if (Number.isNaN(score)) fail('ERR resulting score is not a number (NaN)');
    if (set.set(member, score) !== score) changed++;
    result = score;
  }
  if (changed > 0) db.commit(key, set, options.INCR ? 'zincr' : 'zadd');
  if (options.INCR) reply.double(result);
  else reply.integer(options.CH ? changed : set.size - size);
}
