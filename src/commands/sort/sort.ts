import { slotOf, slotOfPattern } from '../../engine/cluster/key-slot';
import { keyAt, unknownKeys } from '../../engine/key-specs';
import { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { LIST } from '../../types/list/type';
import { type Context, family } from '../framework/family';
import { findSortKeys, SortOptions } from './options';
import { selectElements } from './ordering';

const CATEGORIES = ['set', 'sortedset', 'list', 'dangerous'] as const;
const SYNTAX = 'key [BY pattern] [LIMIT offset count] [GET pattern [GET pattern ...]] [ASC | DESC] [ALPHA]';
/** The key itself, and those that BY and GET lead to. */
const KEYS_READ = [keyAt(1, 'RO access'), unknownKeys('RO access')];
const SHORTEST_RESULT_BYTES = '_\r\n'.length;
const EMPTY = Bytes.empty();

export const sortCommands = family('generic', [
  {
    name: 'sort',
    arity: -2,
    flags: ['write', 'denyoom'],
    keys: [...KEYS_READ, unknownKeys('OW update')],
    findKeys: findSortKeys,
    categories: CATEGORIES,
    since: '1.0.0',
    syntax: `${SYNTAX} [STORE destination]`,
    summary: 'Sorts the elements of a key, and gives or stores the result.',
    run: (context) => sort(context, 'sort'),
  },
  {
    name: 'sort_ro',
    arity: -2,
    flags: ['readonly'],
    keys: KEYS_READ,
    categories: CATEGORIES,
    since: '7.0.0',
    syntax: SYNTAX,
    summary: 'Gives the elements of a key in order.',
    run: (context) => sort(context, 'sort_ro'),
  },
]);

function sort(context: Context, command: 'sort' | 'sort_ro'): void {
  const { args, client, db, engine, environment, reply } = context;
  const key = args.next();
  const options = new SortOptions(args, command, (option, pattern) => {
    if (engine.cluster.isEnabled && pattern !== '#' && slotOfPattern(pattern) !== slotOf(key)) {
      fail(
        `ERR ${option} option of SORT denied in Cluster mode when keys formed by the pattern may be in different slots.`,
      );
    }
    if (!engine.access.readsAllKeys(client))
      fail(`ERR ${option} option of SORT denied due to insufficient ACL permissions.`);
  });
  const { gets, destination } = options;
  const { elements, order } = selectElements(context, key, options);
  const count = order.length * Math.max(1, gets.length);
  // Every GET multiplies the result, so a short request can ask for more than would ever fit.
  reply.expect(count, SHORTEST_RESULT_BYTES);
  const forEachResult = (visit: (result: Bytes | undefined) => void): void => {
    const element = Bytes.empty();
    for (const index of order) {
      elements.read(index, element);
      if (gets.length === 0) visit(element);
      for (const pattern of gets) visit(pattern.lookUp(db, element));
    }
  };
  if (destination === undefined) {
    reply.array(count);
    forEachResult((result) => reply.bulk(result));
  } else {
    const list = environment.create(LIST);
    forEachResult((result) => list.push('RIGHT', result ?? EMPTY));
    db.commit(destination, list, 'sortstore');
    reply.integer(count);
  }
}
