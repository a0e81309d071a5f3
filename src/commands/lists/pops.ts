import { countedKeys, keyAt, keysFrom } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail, wrongArity } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { End, List } from '../../types/list/list';
import { LIST } from '../../types/list/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { parseTimeoutSeconds } from '../options/blocking';
import { type MultiPop, parseMultiPop } from '../options/multi-pop';
import { ENDS, popAt } from './positions';

const MULTI_POP_SYNTAX = 'numkeys key [key ...] <LEFT | RIGHT> [COUNT count]';

/** Taking items from the ends of lists. */
export const listPopCommands = family('list', [
  pop('LEFT', 'Takes items from the head of a list.'),
  pop('RIGHT', 'Takes items from the tail of a list.'),
  blockingPop('LEFT', 'Takes the head of the first list that exists, or waits for one.'),
  blockingPop('RIGHT', 'Takes the tail of the first list that exists, or waits for one.'),
  {
    name: 'lmpop',
    arity: -4,
    flags: ['write'],
    keys: [countedKeys(1, 'RW access delete')],
    since: '7.0.0',
    syntax: MULTI_POP_SYNTAX,
    summary: 'Takes items from one end of the first list that exists.',
    run(context) {
      if (!popFromFirst(context, parseMultiPop(context.args, ENDS))) context.reply.nullArray();
    },
  },
  {
    name: 'blmpop',
    arity: -5,
    flags: ['write', 'blocking'],
    keys: [countedKeys(2, 'RW access delete')],
    since: '7.0.0',
    syntax: `timeout ${MULTI_POP_SYNTAX}`,
    summary: 'Takes items from one end of the first list that exists, or waits for one.',
    run(context) {
      const seconds = context.args.next();
      const request = parseMultiPop(context.args, ENDS);
      const timeout = parseTimeoutSeconds(seconds, context.now);
      if (!popFromFirst(context, request)) context.block({ keys: request.keys, type: 'list', timeout });
    },
  },
]);

function pop(end: End, summary: string): CommandDeclaration {
  const name = popAt(end);
  return {
    name,
    arity: -2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete')],
    since: '1.0.0',
    syntax: 'key [count]',
    summary,
    run(context) {
      const { args, db, reply } = context;
      if (args.remaining > 2) fail(wrongArity(name));
      const key = args.next();
      const count = args.done
        ? undefined
        : args.integerBetween(0, INT64_MAX, 'ERR value is out of range, must be positive');
      const list = db.edit(key, LIST);
      if (list === undefined) return count === undefined ? reply.null() : reply.nullArray();
      if (count === undefined) popOne(context, key, list, end);
      else popMany(context, key, list, end, Math.min(count, list.size));
    },
  };
}

function blockingPop(end: End, summary: string): CommandDeclaration {
  const effect = popAt(end).toUpperCase();
  return {
    name: `b${popAt(end)}`,
    arity: -3,
    flags: ['write', 'blocking'],
    keys: [keysFrom(1, 'RW access delete', { last: -2 })],
    since: '2.0.0',
    syntax: 'key [key ...] timeout',
    summary,
    run(context) {
      const { args, db, journal, reply } = context;
      const keys = args.rest(args.remaining - 1);
      const timeout = parseTimeoutSeconds(args.next(), context.now);
      for (const key of keys) {
        const list = db.edit(key, LIST);
        if (list === undefined) continue;
        reply.array(2);
        reply.bulk(key);
        popOne(context, key, list, end);
        journal.record(effect, key);
        return;
      }
      context.block({ keys, type: 'list', timeout });
    },
  };
}

/** False, with no reply, if none of the lists exists. */
function popFromFirst(context: Context, { keys, where, count }: MultiPop<End>): boolean {
  const { db, journal, reply } = context;
  for (const key of keys) {
    const list = db.edit(key, LIST);
    if (list === undefined) continue;
    const taken = Math.min(count, list.size);
    reply.array(2);
    reply.bulk(key);
    popMany(context, key, list, where, taken);
    journal.record(popAt(where).toUpperCase(), key, taken);
    return true;
  }
  return false;
}

// Both reply first, so that a reply too large to send loses nothing.

function popOne({ db, reply }: Context, key: Bytes, list: List, end: End): void {
  list.pop(end, (item) => reply.bulk(item));
  db.commit(key, list, popAt(end));
}

function popMany({ db, reply }: Context, key: Bytes, list: List, end: End, count: number): void {
  reply.array(count);
  if (count === 0) return;
  list.visit(end, 0, count, (item) => reply.bulk(item));
  list.drop(end, count);
  db.commit(key, list, popAt(end));
}
