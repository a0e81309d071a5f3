import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { parseInt64 } from '../../../support/numbers/int64';
import type { CollectionType } from '../../../types/collection';
import { MAX_WORD, replyWithInfo, sketchType } from '../sketch/sketch';
import { TOP_K_TYPE_NAME } from './name';
import { type Shape, TopK } from './top-k';

const TOP_K = sketchType(TOP_K_TYPE_NAME, TopK, (top) =>
  top.list().map(([name, count]): [string, number] => [name.toUtf8(), count]),
);
const DEFAULTS = { width: 8, depth: 7, decay: 0.9 };
const MAX_INCREMENT = 100_000;
const NO_KEY = 'TopK: key does not exist';
const BAD_DECAY = "TopK: invalid decay value. must be '<= 1' & '> 0'";
const BAD_INCREMENT = `TopK: increment must be an integer greater or equal to 0${' '.repeat(28)}and smaller or equal to 100,000`;

export function loadTopK(): CollectionType {
  return TOP_K;
}

export function reserve({ args, db, environment, reply }: Context): void {
  if (args.remaining !== 2 && args.remaining !== 5) fail(wrongArity('topk.reserve'));
  const key = args.next();
  if (db.findForWrite(key) !== undefined) fail('TopK: key already exists');
  const shape = readShape(args);
  const top = environment.create(TOP_K);
  if (!top.initialize(shape)) fail('ERR Insufficient memory to create topk data structure');
  db.commit(key, top, 'modified');
  reply.ok();
}

export function add(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const top = openToAdd(context, key);
  reply.array(args.remaining);
  while (!args.done) reply.bulk(top.add(args.next(), 1));
  db.commit(key, top, 'modified');
}

/** As in Redis, the items before a bad increment count, and its error ends the reply. */
export function incrby(context: Context): void {
  const { args, db, reply } = context;
  if (args.remaining % 2 === 0) fail(wrongArity('topk.incrby'));
  const key = args.next();
  const top = openToAdd(context, key);
  const amounts: number[] = [];
  for (let at = args.position + 1; at < args.count; at += 2) {
    const amount = Number(parseInt64(args.words[at]) ?? -1);
    if (amount < 0 || amount > MAX_INCREMENT) break;
    amounts.push(amount);
  }
  const isCutShort = amounts.length < args.remaining / 2;
  reply.array(amounts.length + Number(isCutShort));
  for (const amount of amounts) {
    reply.bulk(top.add(args.next(), amount));
    args.next();
  }
  if (isCutShort) reply.error(BAD_INCREMENT);
  db.commit(key, top, 'modified');
}

export function query({ args, db, reply }: Context): void {
  const top = db.read(args.next(), TOP_K) ?? fail(NO_KEY);
  reply.array(args.remaining);
  while (!args.done) reply.boolean(top.has(args.next()));
}

export function count({ args, db, reply }: Context): void {
  const top = db.read(args.next(), TOP_K) ?? fail(NO_KEY);
  reply.array(args.remaining);
  while (!args.done) reply.integer(top.count(args.next()));
}

export function list({ args, db, reply }: Context): void {
  if (args.remaining > 2) fail(wrongArity('topk.list'));
  const key = args.next();
  const withCounts = !args.done;
  // Redis takes any beginning of the keyword.
  if (withCounts && !args.next().is('WITHCOUNT'.slice(0, args.previous.length))) fail('WITHCOUNT keyword expected');
  const items = (db.read(key, TOP_K) ?? fail(NO_KEY)).list();
  reply.array(items.length * (withCounts ? 2 : 1));
  for (const [name, frequency] of items) {
    reply.bulk(name);
    if (withCounts) reply.integer(frequency);
  }
}

export function info({ args, db, reply }: Context): void {
  const top = db.read(args.next(), TOP_K) ?? fail(NO_KEY);
  replyWithInfo(reply, top, 1);
  reply.fixedStatus('decay');
  reply.double(top.shape.decay);
}

function readShape(args: Args): Shape {
  const k = args.integerBetween(1, MAX_WORD, 'TopK: invalid k');
  if (args.done) return { k, ...DEFAULTS };
  const width = args.integerBetween(1, MAX_WORD, 'TopK: invalid width');
  const depth = args.integerBetween(1, MAX_WORD, 'TopK: invalid depth');
  const decay = args.double(BAD_DECAY);
  return decay > 0 && decay <= 1 ? { k, width, depth, decay } : fail(BAD_DECAY);
}

/** With room for all of the remaining arguments as names, so that the command can't fail half-way. */
function openToAdd({ args, db }: Context, key: Bytes): TopK {
  const top = db.edit(key, TOP_K) ?? fail(NO_KEY);
  let bytes = 0;
  for (let at = args.position; at < args.count; at++) bytes += args.words[at].length;
  return top.reserveNames(bytes) ? top : fail('TopK: a list and its items may take at most 2 GB');
}
