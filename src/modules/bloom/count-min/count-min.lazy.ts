import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { INT64_MAX, type Int64 } from '../../../support/numbers/int64';
import type { CollectionType } from '../../../types/collection';
import { MAX_WORD, replyWithInfo, sketchType } from '../sketch/sketch';
import { CountMin, type Term } from './count-min';
import { COUNT_MIN_TYPE_NAME } from './name';

const COUNT_MIN = sketchType(COUNT_MIN_TYPE_NAME, CountMin);
const NO_KEY = 'CMS: key does not exist';

export function loadCountMin(): CollectionType {
  return COUNT_MIN;
}

export function initbydim(context: Context): void {
  create(context, (args) => [
    args.integerBetween(1, INT64_MAX, 'CMS: invalid width'),
    args.integerBetween(1, INT64_MAX, 'CMS: invalid depth'),
  ]);
}

export function initbyprob(context: Context): void {
  create(context, (args) => {
    const error = readFraction(args, 'CMS: invalid overestimation value');
    const probability = readFraction(args, 'CMS: invalid prob value');
    // Redis works out the depth in single precision, which shows near powers of two.
    const log = (value: number): number => Math.fround(Math.log10(Math.fround(value)));
    return [Math.ceil(2 / error), Math.ceil(Math.fround(log(probability) / log(0.5)))];
  });
}

export function incrby({ args, db, reply }: Context): void {
  if (args.remaining % 2 === 0) fail(wrongArity('cms.incrby'));
  const key = args.next();
  const sketch = db.edit(key, COUNT_MIN) ?? fail(NO_KEY);
  const first = args.position;
  while (!args.done) {
    args.next();
    if (args.int64('CMS: Cannot parse number') < 0) fail('CMS: Number cannot be negative');
  }
  args.position = first;
  reply.array(args.remaining / 2);
  while (!args.done) {
    const count = sketch.increase(args.next(), args.int64());
    if (count === MAX_WORD) reply.error('CMS: INCRBY overflow');
    else reply.integer(count);
  }
  db.commit(key, sketch, 'modified');
}

export function query({ args, db, reply }: Context): void {
  const sketch = db.read(args.next(), COUNT_MIN) ?? fail(NO_KEY);
  reply.array(args.remaining);
  while (!args.done) reply.integer(sketch.count(args.next()));
}

export function merge({ args, db, reply }: Context): void {
  const key = args.next();
  const { width, depth } = db.read(key, COUNT_MIN) ?? fail(NO_KEY);
  const sources = readSources(args);
  const isWeighted = args.take('WEIGHTS');
  const terms = sources.map((source): Term => {
    const weight: Int64 = isWeighted ? args.int64('CMS: invalid weight value') : 1;
    const sketch = db.read(source, COUNT_MIN) ?? fail(NO_KEY);
    if (sketch.width !== width || sketch.depth !== depth) fail('CMS: width/depth is not equal');
    return { sketch, weight };
  });
  // The target may be a source too. That is safe, since the whole sum is worked out before any of it is stored.
  const target = db.edit(key, COUNT_MIN) ?? fail(NO_KEY);
  if (!target.becomeSum(terms)) fail('CMS: MERGE overflow');
  db.commit(key, target, 'modified');
  reply.ok();
}

export function info({ args, db, reply }: Context): void {
  replyWithInfo(reply, db.read(args.next(), COUNT_MIN) ?? fail(NO_KEY));
}

function create({ args, db, environment, reply }: Context, readShape: (args: Args) => [number, number]): void {
  const key = args.next();
  if (db.findForWrite(key) !== undefined) fail('CMS: key already exists');
  const [width, depth] = readShape(args);
  if (!(depth >= 1 && width < 2 ** 63 && width * depth < 2 ** 64)) fail('CMS: invalid init arguments');
  const sketch = environment.create(COUNT_MIN);
  if (!sketch.initialize(width, depth)) fail('CMS: Insufficient memory to create the key');
  db.commit(key, sketch, 'modified');
  reply.ok();
}

function readFraction(args: Args, error: string): number {
  const value = args.double(error);
  return value > 0 && value < 1 ? value : fail(error);
}

/** Checks that nothing follows them but a weight for each. */
function readSources(args: Args): Bytes[] {
  const count = args.integer('CMS: invalid numkeys');
  if (count <= 0) fail('CMS: Number of keys must be positive');
  const keyword = args.words.slice(args.position, args.count).findIndex((word) => word.is('WEIGHTS'));
  if (keyword < 0 && args.remaining !== count) fail('CMS: wrong number of keys');
  if (keyword >= 0 && (keyword !== count || args.remaining !== 2 * count + 1))
    fail('CMS: wrong number of keys/weights');
  return args.rest(count);
}
