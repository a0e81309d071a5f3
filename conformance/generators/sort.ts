import { float, integer, key, keyOf } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, repeat, sequence } from '../diff/grammar';

const source = keyOf('sort');
const element = between(0, 12);
const named = (prefix: string) => oneOf(...Array.from({ length: 13 }, (_, index) => prefix + index));
const sort = oneOf('SORT', 'SORT', 'SORT_RO');
const lookup = oneOf('weight*', 'object*->field', 'object*->none', 'object*', 'weight*->', '*');
const limit = ['LIMIT', mostly(between(-1, 4), integer), mostly(between(-1, 4), integer)];
const option = oneOf('ASC', 'DESC', limit, ['GET', oneOf('#', 'constant', lookup)]);
const store = optional('STORE', oneOf('sorted', key));

/** Redis's SORT fails on the `errno` that an overflow in some earlier command left. Parsing a score clears it. */
const sorting: typeof command = (parts, options) => sequence([['ZADD', 'missing', 'XX', '1.5', 'm'], parts], options);

// ALPHA leaves equal weights in no defined order, and so does an unsorted set. Damage could lead to either.
export const templates = [
  command([oneOf('RPUSH', 'SADD'), source, repeat(1, 6, element)], { weight: 3 }),
  command(['HSET', named('object'), 'field', between(-3, 3)], { intact: true }),
  command(['ZADD', 'ranked', between(0, 3), element], { intact: true }),
  sorting([sort, 'ranked', optional('BY', 'nosort'), repeat(0, 3, option), store], { intact: true }),
  command(['RPUSH', 'sequence', repeat(1, 3, oneOf(float, 'x'))]),
  command(['SET', named('weight'), mostly(between(-3, 3), float)], { weight: 2 }),
  command(['DEL', oneOf(source, 'sequence', named('weight'))]),
  sorting([sort, source, repeat(0, 3, option), optional('BY', lookup), store], { weight: 4, intact: true }),
  command([sort, oneOf('sort1', 'sequence'), repeat(0, 3, option), 'ALPHA', store], { weight: 2, intact: true }),
  sorting([sort, 'sequence', optional('BY', 'nosort'), repeat(0, 3, option), store], { weight: 2, intact: true }),
  command(['SORT', source, 'BY', 'nosort', repeat(0, 2, option), 'STORE', 'sorted'], { intact: true }),
  command([sort, 'missing', repeat(0, 3, option), optional('BY', lookup), store]),
];
