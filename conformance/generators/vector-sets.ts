import { key } from '../diff/arguments';
import { between, command, expand, mostly, oneOf, optional, type Part, repeat } from '../diff/grammar';

/** Redis spells these commands in capitals in its error for a wrong count of arguments, so none is cut short. */
const intact = true;

/** Sets are made only at keys of their own, since Redis can't COPY them and its DUMP holds a random graph. */
const ownKey = oneOf('vectors1', 'vectors2', 'vectors3');
const set = mostly(ownKey, key);
const name = mostly(oneOf('a', 'b', 'c', 'ab', 'element1', 'element2'), oneOf('', '\xff', '__proto__'));

const component = oneOf(between(-9, 9), '0.5', '-0.125', '1e-3');
const vector = mostly(
  ['VALUES', '3', component, component, component],
  oneOf(['VALUES', '2', component, component], ['VALUES', '1', 'x'], ['VALUES', '0'], ['FP32', 'abcdefghijkl']),
);

const json = oneOf('1', '2', '0', '-1.5', '"x"', '"2"', '""', 'null', 'true', '[1,"x"]', '[[1],null]', '{}', 'tru');
const attributes: Part = (dice) => expand(['{"a":', json, oneOf(', "b":', ' "b":', ',"c":'), json, '}'], dice).join('');

const operand = oneOf('.a', '.a', '.b', between(-1, 3), '2.5', 'null', '"x"', "'2'", '[1, 2]', '["x"]');
const operator = oneOf(...'or || and && == != in < <= > >= + - * / % **'.split(' '));
const term = mostly(
  oneOf(operand, operand, ['not', operand], ['(', operand, operator, operand, ')']),
  oneOf('(', 'true', '"', '[1 2]', '1e', '!'),
);
const filter: Part = (dice) => expand([term, repeat(0, 3, operator, term)], dice).join(' ');

// CAS is left out: Redis then forgets to count a new element's attributes in VINFO.
const addOption = mostly(
  oneOf('Q8', ['EF', '50'], ['SETATTR', attributes], ['SETATTR', attributes]),
  oneOf('BIN', 'NOQUANT', ['M', oneOf('3', '4', '16')], ['EF', '0'], 'OTHER'),
);
const searchOption = mostly(
  oneOf(['FILTER', filter], ['FILTER', filter], ['EPSILON', oneOf('0.1', '0.45')], 'NOTHREAD'),
  oneOf(['COUNT', '0'], ['EF', 'x'], ['EPSILON', '0'], ['FILTER-EF', '0'], 'OTHER'),
);
const bound = mostly((dice) => expand([oneOf('[', '('), name], dice).join(''), oneOf('-', '+', 'a'));

/** Every element, so that it doesn't matter how ties are broken. */
const search = ['VSIM', set, oneOf(['ELE', name], vector), 'TRUTH', 'COUNT', '20', repeat(0, 2, searchOption)];

export const templates = [
  command(['VADD', ownKey, mostly([], ['REDUCE', between(2, 4)]), vector, name, repeat(0, 2, addOption)], {
    weight: 8,
    intact,
  }),
  command(['VREM', set, name], { weight: 3, intact }),
  command(['VSETATTR', set, name, mostly(attributes, '')], { weight: 2, intact }),
  command([oneOf('VGETATTR', 'VISMEMBER'), set, name], { intact }),
  command(['VEMB', set, name, optional('RAW')], { intact }),
  command([oneOf('VCARD', 'VDIM'), set], { intact }),
  command(['VINFO', set], { mask: 'max-level,vset-uid', intact }),
  command(['VRANGE', set, oneOf('-', bound), oneOf('+', bound), optional(between(-1, 3))], { intact }),
  command(['VRANDMEMBER', set, optional(between(-3, 3))], { shape: true, intact }),
  command(search, { weight: 3, unordered: true, intact }),
  command([search, 'WITHSCORES'], { weight: 2, pairs: true, intact }),
];
