import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { HEADER_CURSOR, MAX_CAPACITY, MAX_EXPANSION } from '../filter/filter';
import {
  ALREADY_EXISTS,
  commit,
  createFromHeader,
  INVALID_POSITION,
  initialsOf,
  NOT_FOUND,
  positionOf,
  recordCreation,
  TOO_LARGE_TO_CREATE,
  UNKNOWN_ARGUMENT,
} from '../filter/handlers';
import { HEADER_LENGTH, headerOf, readHeader } from './codec';
import { type CuckooFilter, MAX_BUCKET_SIZE, MAX_ITERATIONS } from './cuckoo-filter';
import { CUCKOO_FILTER } from './type';

const FAILURES = { full: 'Filter is full', 'cannot grow': 'Memory allocation failure' };

interface Plan {
  capacity: number;
  bucketSize: number;
  maxIterations: number;
  expansion: number;
}

export function reserve(context: Context): void {
  const { args, db, reply } = context;
  if (args.count % 2 === 0) fail(wrongArity('cf.reserve'));
  const key = args.next();
  const plan = defaultPlan(context);
  plan.capacity = args.integer('Bad capacity');
  plan.maxIterations = option(args, 'MAXITERATIONS', 1, MAX_ITERATIONS) ?? plan.maxIterations;
  plan.bucketSize = option(args, 'BUCKETSIZE', 1, MAX_BUCKET_SIZE) ?? plan.bucketSize;
  plan.expansion = option(args, 'EXPANSION', 0, MAX_EXPANSION) ?? plan.expansion;
  checkCapacity(plan, '2 * BUCKETSIZE');
  if (db.edit(key, CUCKOO_FILTER) !== undefined) fail(ALREADY_EXISTS);
  commit(context, key, create(context, plan, false));
  reply.ok();
}

export function add(context: Context): void {
  addOne(context, false);
}

export function addnx(context: Context): void {
  addOne(context, true);
}

export function insert(context: Context): void {
  addMany(context, 'cf.insert', false);
}

export function insertnx(context: Context): void {
  addMany(context, 'cf.insertnx', true);
}

export function del(context: Context): void {
  const { args, reply } = context;
  const key = args.next();
  const filter = editIfFilter(context, key) ?? fail('Not found');
  const removed = filter.remove(args.next());
  if (removed) commit(context, key, filter);
  reply.boolean(removed);
}

export function compact(context: Context): void {
  const { args, reply } = context;
  if (args.remaining !== 1) fail(wrongArity('cf.compact'));
  const key = args.next();
  const filter = editIfFilter(context, key) ?? fail('Cuckoo filter was not found');
  filter.compact(true);
  commit(context, key, filter);
  reply.ok();
}

export function loadchunk(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const cursor = args.integer(INVALID_POSITION) || fail(INVALID_POSITION);
  const chunk = args.next();
  let filter = db.edit(key, CUCKOO_FILTER);
  if (cursor === HEADER_CURSOR) {
    if (filter !== undefined) fail(ALREADY_EXISTS);
    if (chunk.length !== HEADER_LENGTH) fail('Invalid header');
    filter = createFromHeader(
      context,
      CUCKOO_FILTER,
      (empty) => readHeader(chunk.view(), empty),
      "Couldn't create filter!",
    );
  } else {
    if (filter === undefined) fail(NOT_FOUND);
    const room = filter.locate(cursor - HEADER_CURSOR - chunk.length);
    if (room === undefined || chunk.length === 0 || chunk.length > room.length) fail("Couldn't load chunk!");
    filter.copyIn(room.start, chunk);
  }
  commit(context, key, filter);
  reply.ok();
}

function addOne(context: Context, onlyIfNew: boolean): void {
  const { args, db, reply } = context;
  const key = args.next();
  const item = args.next();
  const filter = db.edit(key, CUCKOO_FILTER) ?? create(context, defaultPlan(context), true);
  checkLayers(context, filter);
  const isWanted = !(onlyIfNew && filter.mayContain(item));
  if (isWanted) {
    const outcome = filter.add(item);
    if (outcome !== 'added') fail(FAILURES[outcome]);
    commit(context, key, filter);
  }
  reply.boolean(isWanted);
}

function addMany(context: Context, name: string, onlyIfNew: boolean): void {
  const { args, db, reply } = context;
  const key = args.next();
  const plan = defaultPlan(context);
  let mayCreate = true;
  const expectMore = (): void => {
    if (args.done) fail(wrongArity(name));
  };
  for (let [initial] = initialsOf(args.next()); initial !== 'i'; [initial] = initialsOf(args.next())) {
    if (initial === 'c') {
      expectMore();
      plan.capacity = args.integer('Bad capacity');
      if (!isReplaying(context)) checkCapacity(plan, 'cf-bucket-size * 2');
    } else if (initial === 'n') {
      mayCreate = false;
    } else {
      fail(UNKNOWN_ARGUMENT);
    }
    expectMore();
  }
  expectMore();
  const filter = db.edit(key, CUCKOO_FILTER) ?? (mayCreate ? create(context, plan, true) : fail(NOT_FOUND));
  checkLayers(context, filter);
  let added = 0;
  reply.array(args.remaining);
  while (!args.done) {
    const item = args.next();
    const outcome = onlyIfNew && filter.mayContain(item) ? 'present' : filter.add(item);
    if (outcome === 'added') added++;
    if (outcome === 'cannot grow') reply.error(FAILURES[outcome]);
    else if (reply.protocol === 3 && !onlyIfNew) reply.boolean(outcome === 'added');
    else reply.integer(outcome === 'full' ? -1 : Number(outcome === 'added'));
  }
  if (added > 0) commit(context, key, filter);
}

/** The number after a keyword, wherever among the remaining arguments that is. */
function option(args: Args, keyword: string, min: number, max: number): number | undefined {
  const { position } = args;
  const at = positionOf(args, keyword);
  if (at < 0) return undefined;
  const error = `Couldn't parse ${keyword}`;
  args.position = at + 1;
  const value = args.done ? fail(error) : args.integer(error);
  if (value < min || value > max) fail(`${keyword}: value must be in the range [${min}, ${max}]`);
  args.position = position;
  return value;
}

function checkCapacity({ capacity, bucketSize }: Plan, least: string): void {
  if (capacity < 2 * bucketSize || capacity > MAX_CAPACITY)
    fail(`Capacity must be in the range [${least}, ${MAX_CAPACITY}]`);
}

/** As in Redis, this is asked once for a command, however many layers its items then add. */
function checkLayers(context: Context, filter: CuckooFilter): void {
  const isAtLimit = filter.size >= context.environment.config.get('cf-max-expansions');
  if (isAtLimit && !isReplaying(context)) fail('Maximum expansions reached');
}

/** Settings don't bind a file or a primary, whose writes have already been accepted. */
function isReplaying({ engine }: Context): boolean {
  return engine.keyspace.expiry.isReplaying;
}

/** To CF.DEL and CF.COMPACT, a key of another type is the same as none. */
function editIfFilter({ db }: Context, key: Bytes): CuckooFilter | undefined {
  return db.peek(key)?.type === CUCKOO_FILTER ? db.edit(key, CUCKOO_FILTER) : undefined;
}

function defaultPlan({ environment: { config } }: Context): Plan {
  return {
    capacity: config.get('cf-initial-size'),
    bucketSize: config.get('cf-bucket-size'),
    maxIterations: config.get('cf-max-iterations'),
    expansion: config.get('cf-expansion-factor'),
  };
}

function create(context: Context, plan: Plan, hasItems: boolean): CuckooFilter {
  const { capacity, bucketSize, maxIterations, expansion } = plan;
  const filter = context.environment.create(CUCKOO_FILTER);
  const buckets = roundUpToPowerOfTwo(Math.max(1, Math.floor(capacity / bucketSize)));
  filter.initialize({ buckets, bucketSize, maxIterations, expansion: expansion && roundUpToPowerOfTwo(expansion) });
  if (filter.addLayer() === undefined) fail(TOO_LARGE_TO_CREATE);
  if (hasItems) checkLayers(context, filter);
  if (context.journal.isRecording) recordCreation(context, 'CF.LOADCHUNK', headerOf(filter), hasItems);
  return filter;
}

function roundUpToPowerOfTwo(value: number): number {
  return 2 ** (32 - Math.clz32(value - 1));
}
