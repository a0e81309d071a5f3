import { integer, keyOf, pattern, value } from '../diff/arguments';
import { between, command, expand, mostly, oneOf, optional, type Part, repeat } from '../diff/grammar';

const array = keyOf('array');
// Either side of a slice, of the widths that an index is stored in, of 2^53 and 2^63, and of the last index.
const far = oneOf(
  ...['4095', '4096', '1000000000', '281474976710655', '281474976710656', '9007199254740991', '9007199254740992'],
  ...['9223372036854775807', '9223372036854775808', '18446744073709551613', '18446744073709551614'],
  ...['18446744073709551615', '18446744073709551616', '-1', '+1', '007', ' 2', '-0'],
);
const near = mostly(between(0, 12), between(0, 400));
const index = mostly(near, far);
const element = mostly(value, oneOf('1.0', '-0.0', '0.25', '0x1p4', '1e400', 'Hello', 'YELLOW low'));
const bound = oneOf(index, '-', '+');
const limit = ['LIMIT', mostly(between(1, 5), integer)];

const term = oneOf('l', 'L', 'o', '1', '.', '\\.', '\\d', '\\W', '[a-h]', '[^0-9]', '[[:upper:]]', '(el|1)', '\xff');
const repetition = mostly(oneOf('', '', '*', '+', '?'), oneOf('{2}', '{1,2}', '{2,}'));
const expression: Part = (dice) =>
  expand([optional('^'), repeat(1, 3, term, repetition), optional('$'), optional('|', term)], dice).join('');
const predicate = oneOf(
  [oneOf('EXACT', 'MATCH'), oneOf(element, 'LL', '1')],
  ['GLOB', pattern],
  ['RE', mostly(expression, oneOf('', '(', '[a', 'a{2,1}', 'a**', '(a)\\1'))],
);

export const templates = [
  command(['ARSET', array, index, repeat(1, 5, element)], { weight: 3 }),
  // Enough to fill several pages.
  command(['ARSET', array, near, repeat(60, 200, element)]),
  command(['ARMSET', array, repeat(1, 4, index, element)], { weight: 2 }),
  command(['ARINSERT', array, repeat(1, 4, element)], { weight: 2 }),
  command(['ARRING', array, mostly(oneOf('5', '8', between(1, 300)), integer), repeat(1, 9, element)], { weight: 3 }),
  command(['ARSEEK', array, index]),
  command(['ARDEL', array, repeat(1, 4, index)], { weight: 2 }),
  command(['ARDELRANGE', array, repeat(1, 2, index, index)]),
  command(['ARGET', array, index]),
  command(['ARMGET', array, repeat(1, 4, index)]),
  command(['ARGETRANGE', array, index, index], { weight: 2 }),
  command(['ARSCAN', array, index, index, optional(limit)], { weight: 2 }),
  command(['ARLASTITEMS', array, integer, optional('REV')], { weight: 2 }),
  command([oneOf('ARLEN', 'ARCOUNT', 'ARNEXT'), array], { weight: 2 }),
  // The rest depends on what the array held before.
  command(['ARINFO', array], { mask: 'directory-size,super-dir-entries' }),
  command(['AROP', array, index, index, oneOf('SUM', 'MIN', 'MAX', 'AND', 'OR', 'XOR', 'USED', ['MATCH', element])], {
    weight: 4,
  }),
  command(
    [
      'ARGREP',
      array,
      bound,
      bound,
      repeat(1, 2, predicate),
      repeat(0, 3, oneOf('AND', 'OR', 'NOCASE', 'WITHVALUES', limit)),
    ],
    { weight: 4 },
  ),
];
