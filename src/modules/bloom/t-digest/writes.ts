import type { Context } from '../../../commands/framework/family';
import { Args } from '../../../protocol/args';
import { fail, wrongArity } from '../../../support/errors';
import { NO_KEY, problem, readDigest, settle } from './shared';
import { WEIGHT_LIMIT } from './t-digest';
import { T_DIGEST } from './type';

const DEFAULT_COMPRESSION = 100;
const WRONG_KEYWORD = problem('wrong keyword');
const BAD_VALUE = problem('error parsing val parameter');
const OVERFLOW = problem('overflow detected');

export function create({ args, db, environment, reply }: Context): void {
  if (args.remaining !== 1 && args.remaining !== 3) fail(wrongArity('tdigest.create'));
  const key = args.next();
  if (db.read(key, T_DIGEST) !== undefined) fail(problem('key already exists'));
  if (!args.done && !args.take('COMPRESSION')) fail(WRONG_KEYWORD);
  const compression = args.done ? DEFAULT_COMPRESSION : readCompression(args);
  const digest = environment.create(T_DIGEST);
  if (!digest.initialize(compression)) fail(problem('allocation failed'));
  db.commit(key, digest, 'modified');
  reply.ok();
}

export function reset({ args, db, reply }: Context): void {
  const key = args.next();
  const digest = db.edit(key, T_DIGEST) ?? fail(NO_KEY);
  digest.reset();
  db.commit(key, digest, 'modified');
  reply.ok();
}

export function add({ args, db, reply }: Context): void {
  const key = args.next();
  const digest = db.edit(key, T_DIGEST) ?? fail(NO_KEY);
  const values: number[] = [];
  while (!args.done) {
    const value = args.double(BAD_VALUE);
    values.push(Number.isFinite(value) ? value : fail(problem('val parameter needs to be a finite number')));
  }
  if (digest.weight + values.length >= WEIGHT_LIMIT) fail(OVERFLOW);
  for (const value of values) digest.add(value, 1);
  db.commit(key, digest, 'modified');
  reply.ok();
}

/** Builds a new digest, which replaces the target and so drops its expiry time. */
export function merge({ args, db, environment, reply }: Context): void {
  const key = args.next();
  const old = db.read(key, T_DIGEST);
  const count = args.integer(problem('error parsing numkeys'));
  if (count <= 0) fail(problem('numkeys needs to be a positive integer'));
  if (count > args.remaining) fail(wrongArity('tdigest.merge'));
  const sources = args.rest(count);
  const { compression, overrides } = readMergeOptions(args);
  const kept = overrides ? undefined : old;
  let [greatest, weight] = [0, kept?.weight ?? 0];
  for (const source of sources) {
    const digest = readDigest(db, source);
    greatest = Math.max(greatest, digest.compression);
    weight += digest.weight;
  }
  const merged = environment.create(T_DIGEST);
  if (!merged.initialize(compression ?? kept?.compression ?? greatest)) {
    fail(problem('allocation of destination digest failed'));
  }
  if (weight >= WEIGHT_LIMIT) fail(OVERFLOW);
  for (const source of kept === undefined ? sources : [key, ...sources]) {
    const { means, weights } = settle(db, source, readDigest(db, source));
    merged.compress();
    for (let index = 0; index < means.length; index++) merged.add(means[index], weights[index]);
  }
  db.commit(key, merged, 'modified');
  reply.ok();
}

function readCompression(args: Args): number {
  const compression = args.integer(problem('error parsing compression parameter'));
  return compression > 0 ? compression : fail(problem('compression parameter needs to be a positive integer'));
}

/** Redis looks for each keyword anywhere, and minds other words only if it finds neither. */
function readMergeOptions(args: Args): { compression: number | undefined; overrides: boolean } {
  const words = args.rest();
  const at = words.findIndex((word) => word.is('COMPRESSION'));
  const overrides = words.some((word) => word.is('OVERRIDE'));
  if (at < 0) return words.length === 0 || overrides ? { compression: undefined, overrides } : fail(WRONG_KEYWORD);
  if (at === words.length - 1) fail(wrongArity('tdigest.merge'));
  return { compression: readCompression(new Args([words[at + 1]])), overrides };
}
