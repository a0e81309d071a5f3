import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import { fail } from '../../../support/errors';
import { once } from '../../../support/once';
import { replyWithInfo } from '../sketch/sketch';
import { type Centroids, cdf as fractionBelow, trimmedMean as meanBetween, quantile as valueAt } from './centroids';
import { problem, readDigest, settle } from './shared';

/** What a rank is when the digest is empty, and when the value comes before every observation. */
const Rank = { EMPTY: -2, BEFORE_ALL: -1 } as const;

/** A question that the extremes can answer doesn't ask for the centroids, and so leaves the digest uncompressed. */
interface Summary {
  readonly total: number;
  readonly least: number;
  readonly greatest: number;
  readonly centroids: () => Centroids;
}

export function info({ args, db, reply }: Context): void {
  replyWithInfo(reply, readDigest(db, args.next()));
}

export function min({ args, db, reply }: Context): void {
  const digest = readDigest(db, args.next());
  reply.double(digest.weight > 0 ? digest.min : Number.NaN);
}

export function max({ args, db, reply }: Context): void {
  const digest = readDigest(db, args.next());
  reply.double(digest.weight > 0 ? digest.max : Number.NaN);
}

export function quantile(context: Context): void {
  answerEach(context, readFraction, ({ centroids }, fraction) => context.reply.double(valueAt(centroids(), fraction)));
}

export function cdf(context: Context): void {
  const read = (args: Args): number => args.double(problem('error parsing cdf'));
  answerEach(context, read, ({ centroids }, value) => context.reply.double(fractionBelow(centroids(), value)));
}

export function rank(context: Context): void {
  answerEach(context, readValue, (summary, value) => context.reply.integer(BigInt(rankOf(summary, value, false))));
}

export function revrank(context: Context): void {
  answerEach(context, readValue, (summary, value) => context.reply.integer(BigInt(rankOf(summary, value, true))));
}

export function byrank(context: Context): void {
  answerEach(context, readRank, (summary, place) => context.reply.double(valueOfRank(summary, place, false)));
}

export function byrevrank(context: Context): void {
  answerEach(context, readRank, (summary, place) => context.reply.double(valueOfRank(summary, place, true)));
}

export function trimmedMean({ args, db, reply }: Context): void {
  const key = args.next();
  const digest = readDigest(db, key);
  const low = args.double(problem('error parsing low_cut_percentile'));
  const high = args.double(problem('error parsing high_cut_percentile'));
  if (!isFraction(low) || !isFraction(high))
    fail(problem('low_cut_percentile and high_cut_percentile should be in [0,1]'));
  if (low >= high) fail(problem('low_cut_percentile should be lower than high_cut_percentile'));
  reply.double(meanBetween(settle(db, key, digest), low, high));
}

function answerEach(
  { args, db, reply }: Context,
  read: (args: Args) => number,
  answer: (summary: Summary, question: number) => void,
): void {
  const key = args.next();
  const digest = readDigest(db, key);
  const questions: number[] = [];
  while (!args.done) questions.push(read(args));
  const summary = {
    total: digest.weight,
    least: digest.min,
    greatest: digest.max,
    centroids: once(() => settle(db, key, digest)),
  };
  reply.array(questions.length);
  for (const question of questions) answer(summary, question);
}

/** Halves round down, from whichever end is counted. */
function rankOf({ total, least, greatest, centroids }: Summary, value: number, reversed: boolean): number {
  if (total === 0) return Rank.EMPTY;
  if (value < least) return reversed ? total : Rank.BEFORE_ALL;
  if (value > greatest) return reversed ? Rank.BEFORE_ALL : total;
  // Extremes too far apart to subtract leave no fraction.
  const below = fractionBelow(centroids(), value) * total;
  if (!Number.isFinite(below)) return 0;
  return reversed ? total - Math.round(below) : Math.ceil(below - 0.5);
}

function valueOfRank({ total, least, greatest, centroids }: Summary, place: number, reversed: boolean): number {
  if (total === 0) return Number.NaN;
  if (place === 0) return reversed ? greatest : least;
  if (place >= total) return reversed ? -Infinity : Infinity;
  return valueAt(centroids(), (reversed ? total - place - 1 : place) / total);
}

function isFraction(value: number): boolean {
  return value >= 0 && value <= 1;
}

function readFraction(args: Args): number {
  const fraction = args.double(problem('error parsing quantile'));
  return isFraction(fraction) ? fraction : fail(problem('quantile should be in [0,1]'));
}

function readValue(args: Args): number {
  return args.double(problem('error parsing value'));
}

function readRank(args: Args): number {
  const place = args.integer(problem('error parsing rank'));
  return place >= 0 ? place : fail(problem('rank needs to be non negative'));
}
