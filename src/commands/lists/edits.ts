import { keyAt } from '../../engine/key-specs';
import { fail, NO_SUCH_KEY } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { End } from '../../types/list/list';
import { LIST } from '../../types/list/type';
import { type CommandDeclaration, family } from '../framework/family';
import { pushAt, resolveIndex, resolveRange } from './positions';

/** Adding items, and changing or removing those inside a list. */
export const listEditCommands = family('list', [
  push('LEFT', { creates: true }, 'Adds items at the head of a list.'),
  push('RIGHT', { creates: true }, 'Adds items at the tail of a list.'),
  push('LEFT', { creates: false }, 'Adds items at the head of a list, if it exists.'),
  push('RIGHT', { creates: false }, 'Adds items at the tail of a list, if it exists.'),
  {
    name: 'linsert',
    arity: 5,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW insert')],
    since: '2.2.0',
    syntax: 'key <BEFORE | AFTER> pivot element',
    summary: 'Adds an item next to the first occurrence of another.',
    run({ args, db, reply }) {
      const key = args.next();
      const side = args.oneOf(['BEFORE', 'AFTER']);
      const list = db.edit(key, LIST);
      if (list === undefined) return reply.integer(0);
      const pivot = list.find(args.next(), 'LEFT');
      if (pivot < 0) return reply.integer(-1);
      list.insert(side === 'BEFORE' ? pivot : pivot + 1, args.next());
      db.commit(key, list, 'linsert');
      reply.integer(list.size);
    },
  },
  {
    name: 'lset',
    arity: 4,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW update')],
    since: '1.0.0',
    syntax: 'key index element',
    summary: 'Replaces the item at an index.',
    run({ args, db, reply }) {
      const key = args.next();
      const list = db.edit(key, LIST) ?? fail(NO_SUCH_KEY);
      const index = resolveIndex(list, args.integer()) ?? fail('ERR index out of range');
      list.set(index, args.next());
      db.commit(key, list, 'lset');
      reply.ok();
    },
  },
  {
    name: 'lrem',
    arity: 4,
    flags: ['write'],
    keys: [keyAt(1, 'RW delete')],
    since: '1.0.0',
    syntax: 'key count element',
    summary: 'Removes occurrences of an item: the first few, the last few or all.',
    run({ args, db, reply }) {
      const key = args.next();
      const count = args.integerBetween(-INT64_MAX, INT64_MAX);
      const list = db.edit(key, LIST);
      if (list === undefined) return reply.integer(0);
      const removed = list.remove(args.next(), count < 0 ? 'RIGHT' : 'LEFT', Math.abs(count) || list.size);
      if (removed > 0) db.commit(key, list, 'lrem');
      reply.integer(removed);
    },
  },
  {
    name: 'ltrim',
    arity: 4,
    flags: ['write'],
    keys: [keyAt(1, 'RW delete')],
    since: '1.0.0',
    syntax: 'key start stop',
    summary: 'Removes the items outside a range of indexes.',
    run({ args, db, reply }) {
      const key = args.next();
      const start = args.integer();
      const stop = args.integer();
      const list = db.edit(key, LIST);
      if (list !== undefined) {
        const { first, count } = resolveRange(list, start, stop);
        list.drop('LEFT', first);
        list.drop('RIGHT', list.size - count);
        db.commit(key, list, 'ltrim');
      }
      reply.ok();
    },
  },
]);

function push(end: End, { creates }: { creates: boolean }, summary: string): CommandDeclaration {
  const event = pushAt(end);
  return {
    name: creates ? event : `${event}x`,
    arity: -3,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW insert')],
    since: creates ? '1.0.0' : '2.2.0',
    syntax: 'key element [element ...]',
    summary,
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const list = db.edit(key, LIST) ?? (creates ? context.environment.create(LIST) : undefined);
      if (list === undefined) return reply.integer(0);
      while (!args.done) list.push(end, args.next());
      db.commit(key, list, event);
      reply.integer(list.size);
    },
  };
}
