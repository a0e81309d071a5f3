import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import type { ScoreRule } from '../../types/sorted-set/records';
import { SORTED_SET } from '../../types/sorted-set/type';
import type { Context } from '../framework/family';

export const ADD_OPTIONS = ['NX', 'XX', 'GT', 'LT', 'CH', 'INCR'] as const;

const NO_SCORES: readonly number[] = [];

/** ZADD's options, which GEOADD and ZINCRBY share. */
export class AddOptions implements ScoreRule {
  NX = false;
  XX = false;
  GT = false;
  LT = false;
  CH = false;
  INCR = false;

  scoreFor(old: number | undefined, given: number): number | undefined {
    if (old === undefined) return this.XX ? undefined : given;
    const score = this.INCR ? old + given : given;
    if (this.NX || (this.GT && score <= old) || (this.LT && score >= old)) return undefined;
    return Number.isNaN(score) ? fail('ERR resulting score is not a number (NaN)') : score;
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
  const count = args.remaining / syntax.words;
  const firstScore = readEntry(args, syntax);
  const otherScores = count === 1 ? NO_SCORES : readEntries(args, syntax);
  const set = db.edit(key, SORTED_SET) ?? environment.create(SORTED_SET);
  const { size } = set;
  let changed = 0;
  let score: number | undefined;
  if (count > 1) set.expect(count);
  for (let index = 0; index < count; index++) {
    const given = index === 0 ? firstScore : otherScores[index - 1];
    const old = set.set(args.words[firstMember + index * syntax.words], given, options);
    score = options.scoreFor(old, given);
    if (score !== undefined && score !== old) changed++;
  }
  if (changed > 0) db.commit(key, set, options.INCR ? 'zincr' : 'zadd');
  if (options.INCR) reply.double(score);
  else reply.integer(options.CH ? changed : set.size - size);
}

/** Gives the entry's score, and steps over its member. */
function readEntry(args: Args, syntax: EntrySyntax): number {
  const score = syntax.readScore(args);
  args.next();
  return score;
}

function readEntries(args: Args, syntax: EntrySyntax): number[] {
  const scores: number[] = [];
  while (!args.done) scores.push(readEntry(args, syntax));
  return scores;
}
