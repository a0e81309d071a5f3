import type { Context } from '../../../commands/framework/family';
import { HIGHEST_ERROR_RATE } from '../../../config/module-kinds';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { HEADER_CURSOR, MAX_CAPACITY, MAX_EXPANSION } from '../filter/filter';
import {
  ALREADY_EXISTS,
  commit,
  createFromHeader,
  initialsOf,
  NOT_FOUND,
  positionOf,
  recordCreation,
  TOO_LARGE_TO_CREATE,
  UNKNOWN_ARGUMENT,
} from '../filter/handlers';
import { type BloomFilter, Option, type Outcome } from './bloom-filter';
import { headerOf, readHeader } from './codec';
import { isSound, planLayer } from './layer';
import { BLOOM_FILTER } from './type';

const FAILURES = { full: 'ERR non scaling filter is full', 'cannot grow': 'ERR problem inserting into filter' };
const BAD_DATA = 'ERR received bad data';
const MAX_RESERVE_WORDS = 7;

interface Plan {
  errorRate: number;
  capacity: number;
  expansion: number;
  scales: boolean;
}

export function reserve(context: Context): void {
  const { args, db, reply } = context;
  if (args.count > MAX_RESERVE_WORDS) fail(wrongArity('bf.reserve'));
  const key = args.next();
  const plan = defaultPlan(context);
  plan.errorRate = args.double('ERR bad error rate');
  if (plan.errorRate <= 0 || plan.errorRate >= 1) fail('ERR error rate must be in the range (0.000000, 1.000000)');
  plan.capacity = args.integer('ERR bad capacity');
  if (plan.capacity < 1 || plan.capacity > MAX_CAPACITY) fail(`ERR capacity must be in the range [1, ${MAX_CAPACITY}]`);
  if (positionOf(args, 'NONSCALING') >= 0) plan.scales = false;
  const expansionAt = positionOf(args, 'EXPANSION');
  if (expansionAt >= 0) {
    args.position = expansionAt + 1;
    if (args.done) fail('ERR no expansion');
    plan.expansion = args.integer('ERR bad expansion');
    if (plan.expansion !== 0 && !plan.scales) fail('Nonscaling filters cannot expand');
    if (plan.expansion < 0 || plan.expansion > MAX_EXPANSION)
      fail(`ERR expansion must be in the range [0, ${MAX_EXPANSION}]`);
  }
  if (db.edit(key, BLOOM_FILTER) !== undefined) fail(ALREADY_EXISTS);
  commit(context, key, create(context, plan, false));
  reply.ok();
}

export function add(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const filter = db.edit(key, BLOOM_FILTER) ?? create(context, defaultPlan(context), true);
  const outcome = filter.add(args.next());
  if (outcome === 'added') commit(context, key, filter);
  else if (outcome !== 'present') fail(FAILURES[outcome]);
  reply.boolean(outcome === 'added');
}

export function madd(context: Context): void {
  const key = context.args.next();
  addRest(context, key, context.db.edit(key, BLOOM_FILTER) ?? create(context, defaultPlan(context), true));
}

export function insert(context: Context): void {
  const { args, db } = context;
  const key = args.next();
  const plan = defaultPlan(context);
  let mayCreate = true;
  const expectMore = (): void => {
    if (args.done) fail(wrongArity('bf.insert'));
  };
  for (let option = initialsOf(args.next()); option[0] !== 'i'; option = initialsOf(args.next())) {
    if (!/^[cen]/.test(option)) fail(UNKNOWN_ARGUMENT);
    expectMore();
    if (option === 'noc') {
      mayCreate = false;
    } else if (option[0] === 'n') {
      plan.scales = false;
    } else if (option[0] === 'c') {
      plan.capacity = args.integerBetween(1, MAX_CAPACITY, 'Bad capacity');
    } else if (option[1] === 'r') {
      plan.errorRate = args.double('Bad error rate');
      if (plan.errorRate <= 0 || plan.errorRate >= 1) fail('Bad error rate');
    } else {
      plan.expansion = args.integerBetween(0, MAX_EXPANSION, 'Bad expansion');
    }
    expectMore();
  }
  expectMore();
  addRest(context, key, db.edit(key, BLOOM_FILTER) ?? (mayCreate ? create(context, plan, true) : fail(NOT_FOUND)));
}

export function loadchunk(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const cursor = args.integer('ERR Second argument must be numeric');
  const chunk = args.next();
  let filter = db.edit(key, BLOOM_FILTER);
  if (filter === undefined) {
    if (cursor !== HEADER_CURSOR) fail(NOT_FOUND);
    filter = createFromHeader(context, BLOOM_FILTER, (empty) => readHeader(chunk.view(), empty), BAD_DATA);
  } else {
    if (cursor <= 0 || cursor < chunk.length) fail(BAD_DATA);
    const room = filter.locate(cursor - HEADER_CURSOR - chunk.length) ?? fail('ERR invalid offset - no link found');
    if (chunk.length > room.length) fail('ERR invalid chunk - Too big for current filter');
    filter.copyIn(room.start, chunk);
  }
  commit(context, key, filter);
  reply.ok();
}

function defaultPlan({ environment: { config } }: Context): Plan {
  const expansion = config.get('bf-expansion-factor');
  return {
    errorRate: config.get('bf-error-rate'),
    capacity: config.get('bf-initial-size'),
    expansion,
    scales: expansion !== 0,
  };
}

function create(context: Context, plan: Plan, hasItems: boolean): BloomFilter {
  const scales = plan.scales && plan.expansion !== 0;
  // The layers to come share the other half.
  const layer = planLayer(plan.capacity, Math.min(plan.errorRate, HIGHEST_ERROR_RATE) / (scales ? 2 : 1), false);
  if (!isSound(layer)) fail('ERR could not create filter');
  const filter = context.environment.create(BLOOM_FILTER);
  filter.initialize(0, Option.EXACT_SIZE | Option.WIDE_HASH | (scales ? 0 : Option.NON_SCALING), plan.expansion);
  if (filter.addLayer(layer) === undefined) fail(TOO_LARGE_TO_CREATE);
  if (context.journal.isRecording) recordCreation(context, 'BF.LOADCHUNK', headerOf(filter), hasItems);
  return filter;
}

/** The reply ends early, with an error as its last element, at the first new item that a full filter refuses. */
function addRest(context: Context, key: Bytes, filter: BloomFilter): void {
  const { args, reply } = context;
  const outcomes: Outcome[] = [];
  while (!args.done && outcomes.at(-1) !== 'full') outcomes.push(filter.add(args.next()));
  if (outcomes.includes('added')) commit(context, key, filter);
  reply.array(outcomes.length);
  for (const outcome of outcomes) {
    if (outcome === 'added' || outcome === 'present') reply.boolean(outcome === 'added');
    else reply.error(FAILURES[outcome]);
  }
}
