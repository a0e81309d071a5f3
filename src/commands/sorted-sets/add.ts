import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { SORTED_SET } from '../../types/sorted-set/type';
import type { Context } from '../framework/family';
import { replyWithScore } from './scores';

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

/** How a command spells one entry: words that give a score, and then the member. */
export interface EntrySyntax {
  readonly words: number;
  readScore(args: Args): number;
}

/** Adds the entries that the rest of the request holds, and replies as ZADD does. */
export function addEntries(context: Context, key: Bytes, syntax: EntrySyntax, options: AddOptions): void {
  const { args, db, environment, reply } = context;
  const firstMember = args.position + syntax.words - 1;
  const scores = new Array<number>(args.remaining / syntax.words);
  for (let index = 0; index < scores.length; index++) {
    scores[index] = syntax.readScore(args);
    args.next();
  }
  const set = db.edit(key, SORTED_SET) ?? environment.create(SORTED_SET);
  const { size } = set;
  const needsOldScore = options.INCR || options.NX || options.XX || options.GT || options.LT;
  let changed = 0;
  let result: number | undefined;
  if (scores.length > 1) set.expect(scores.length);
  for (let index = 0; index < scores.length; index++) {
    const member = args.words[firstMember + index * syntax.words];
    const given = scores[index];
    const old = needsOldScore ? set.score(member) : undefined;
    const score = options.INCR && old !== undefined ? old + given : given;
    if (!options.allow(old, score)) continue;
    if (Number.isNaN(score)) fail('ERR resulting score is not a number (NaN)');
    if (set.set(member, score) !== score) changed++;
    result = score;
  }
  if (changed > 0) db.commit(key, set, options.INCR ? 'zincr' : 'zadd');
  if (options.INCR) replyWithScore(reply, result);
  else reply.integer(options.CH ? changed : set.size - size);
}
