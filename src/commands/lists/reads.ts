import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { List } from '../../types/list/list';
import { LIST } from '../../types/list/type';
import { family } from '../framework/family';
import { resolveIndex, resolveRange } from './positions';

const ZERO_RANK =
  "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... " +
  'or use negative to start from the end of the list';

/** LPOS's options. For `count` and `maxLength`, 0 means no limit. */
interface Search {
  rank: number;
  count: number | undefined;
  maxLength: number;
}

/** Looking at a list without changing it. */
export const listReadCommands = family('list', [
  {
    name: 'llen',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '1.0.0',
    syntax: 'key',
    summary: 'Counts the items of a list.',
    run({ args, db, reply }) {
      reply.integer(db.read(args.next(), LIST)?.size ?? 0);
    },
  },
  {
    name: 'lindex',
    arity: 3,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '1.0.0',
    syntax: 'key index',
    summary: 'Reads the item at an index.',
    run({ args, db, reply }) {
      const list = db.read(args.next(), LIST);
      if (list === undefined) return reply.null();
      const index = resolveIndex(list, args.integer());
      reply.bulk(index === undefined ? undefined : list.at(index));
    },
  },
  {
    name: 'lrange',
    arity: 4,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '1.0.0',
    syntax: 'key start stop',
    summary: 'Reads the items in a range of indexes.',
    run({ args, db, reply }) {
      const key = args.next();
      const start = args.integer();
      const stop = args.integer();
      const list = db.read(key, LIST);
      if (list === undefined) return reply.array(0);
      const { first, count } = resolveRange(list, start, stop);
      reply.array(count);
      list.visit('LEFT', first, count, (item) => reply.bulk(item));
    },
  },
  {
    name: 'lpos',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '6.0.6',
    syntax: 'key element [RANK rank] [COUNT num-matches] [MAXLEN len]',
    summary: 'Finds the indexes at which an item occurs.',
    run({ args, db, reply }) {
      const key = args.next();
      const item = args.next();
      const search = parseSearch(args);
      const list = db.read(key, LIST);
      if (search.count === undefined) {
        if (visitMatches(list, item, search, (index) => reply.integer(index)) === 0) reply.null();
      } else {
        // There may be millions, so they are counted and then found again, rather than kept.
        const count = visitMatches(list, item, search);
        reply.array(count);
        if (count > 0) visitMatches(list, item, { ...search, count }, (index) => reply.integer(index));
      }
    },
  },
]);

function parseSearch(args: Args): Search {
  const search: Search = { rank: 1, count: undefined, maxLength: 0 };
  while (!args.done) {
    const option = args.oneOf(['RANK', 'COUNT', 'MAXLEN']);
    if (option === 'RANK') search.rank = args.integerBetween(-INT64_MAX, INT64_MAX) || fail(ZERO_RANK);
    else if (option === 'COUNT') search.count = args.integerBetween(0, INT64_MAX, "ERR COUNT can't be negative");
    else search.maxLength = args.integerBetween(0, INT64_MAX, "ERR MAXLEN can't be negative");
  }
  return search;
}

/** Returns how many matches the search selects. */
function visitMatches(list: List | undefined, item: Bytes, search: Search, visit?: (index: number) => void): number {
  const { rank, count = 1, maxLength } = search;
  let toSkip = Math.abs(rank) - 1;
  let selected = 0;
  list?.visit(rank > 0 ? 'LEFT' : 'RIGHT', 0, Math.min(maxLength || list.size, list.size), (other, index) => {
    if (!other.equals(item) || toSkip-- > 0) return false;
    visit?.(index);
    return ++selected === count;
  });
  return selected;
}
