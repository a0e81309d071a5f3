import { keyOf } from '../diff/arguments';
import { between, command, type Dice, expand, mostly, oneOf, optional, type Part, repeat } from '../diff/grammar';

/** The parts as one argument. */
function joined(separator: string, ...parts: Part[]): Part {
  return (dice) => expand(parts, dice).join(separator);
}

const text = (...parts: Part[]): Part => joined('', ...parts);
const listOf = (min: number, max: number, item: Part): Part => joined(',', repeat(min, max, item));

const document = keyOf('json');
const name = mostly(oneOf('a', 'b', 'c'), oneOf('1', '__proto__'));
const quotedName = text('"', name, '"');
const index = between(-4, 4);

const number = mostly(
  oneOf(index, '1.0', '2.5', '-0.25'),
  oneOf('1e3', '1e308', '3e-7', '-0', '9007199254740993', '9223372036854775807', '18446744073709551615'),
);
const string = mostly(
  oneOf('"a"', '"ab"', '""'),
  oneOf('"\\u00e9\\n"', '"\\"\\\\/"', '"\xc3\xa9"', '"\\ud83d\\ude00"'),
);
const scalar = oneOf(number, number, string, oneOf('true', 'false', 'null'));

const arrayOf = (item: Part): Part => text('[', listOf(0, 4, item), ']');
const objectOf = (item: Part): Part => text('{', listOf(0, 4, text(quotedName, ':', item)), '}');
const nested = (item: Part): Part => oneOf(scalar, arrayOf(item), objectOf(item));
const json = mostly(
  nested(nested(scalar)),
  mostly(scalar, oneOf('', '{', '[1,]', '{"a"}', 'tru', '01', '"\\x"', '1 2')),
);
const root = mostly(objectOf(nested(nested(scalar))), json);

const operand = oneOf('@', '@', text(oneOf('@.', '@.', '@..', '$.'), oneOf(name, '*')), '@[0]');
const literal = oneOf(index, '1.0', '2.5', '"a"', "'ab'", 'true', 'null');
const comparison = oneOf(
  operand,
  text(operand, oneOf('==', '!=', '<', '<=', ' > ', '>='), oneOf(literal, literal, operand)),
  text(operand, '=~', oneOf('"^a"', '"(?i)B$"', '"("')),
);
const condition = text(comparison, optional(oneOf('&&', ' || '), oneOf(comparison, text('(', comparison, ')'))));
const slice = text(optional(index), ':', optional(index), optional(':', optional(between(1, 3))));
const selector = oneOf('*', listOf(1, 2, index), listOf(1, 2, quotedName), slice, text('?(', condition, ')'));
const plainStep = oneOf(text('.', name), text('.', name), text('[', index, ']'));
const step = oneOf(plainStep, plainStep, oneOf('.*', text('..', oneOf(name, '*'))), text('[', selector, ']'));
const path = text(oneOf('$', '$', ''), oneOf(step, step, [plainStep, step], [step, step]));
const anyPath = mostly(path, mostly(oneOf('$', '.'), damagedPath));

/** No match repeats, or is inside another. Given such matches, Redis can fail halfway through a write, where we don't. */
const flatStep = oneOf(plainStep, plainStep, '.*', text('[', oneOf(slice, text('?', condition)), ']'));
const flatPath = mostly(text(oneOf('$', '$', ''), repeat(1, 2, flatStep)), oneOf('$', '.'));

/** A path with one character dropped or replaced, which is usually a syntax error. */
function damagedPath(dice: Dice): Part {
  const [whole] = expand(path, dice);
  const at = dice.below(whole.length);
  return text(whole.slice(0, at), oneOf('', '', ...' .,:[]()"*@!1'), whole.slice(at + 1));
}

const layout = [optional('INDENT', '\t'), optional('NEWLINE', '\n'), optional('SPACE', ' ')];

const commands = [
  command(['JSON.SET', document, oneOf('$', '.'), root], { weight: 8 }),
  command(['JSON.SET', document, anyPath, json, mostly([], oneOf('NX', 'XX'))], { weight: 4 }),
  command(['JSON.MSET', repeat(1, 2, document, flatPath, json)]),
  command(['JSON.MERGE', document, flatPath, json], { weight: 2 }),
  command(['JSON.GET', document, mostly([], layout), mostly(anyPath, [])], { weight: 8 }),
  command(['JSON.GET', document, damagedPath], { weight: 2 }),
  // Redis lists several paths in the order of a hash table, so only one can be compared, given twice.
  command(['JSON.GET', document, (dice) => repeat(2, 2, expand(anyPath, dice))]),
  command(['JSON.MGET', repeat(1, 3, document), anyPath]),
  command([oneOf('JSON.DEL', 'JSON.FORGET'), document, mostly(anyPath, [])], { weight: 2 }),
  command(['JSON.CLEAR', document, mostly(flatPath, [])]),
  command([oneOf('JSON.TYPE', 'JSON.RESP'), document, mostly(anyPath, [])], { weight: 2 }),
  command([oneOf('JSON.STRLEN', 'JSON.ARRLEN', 'JSON.OBJLEN', 'JSON.OBJKEYS'), document, mostly(anyPath, [])], {
    weight: 4,
  }),
  command(['JSON.TOGGLE', document, anyPath]),
  command([oneOf('JSON.NUMINCRBY', 'JSON.NUMMULTBY'), document, anyPath, mostly(number, json)], { weight: 3 }),
  command(['JSON.STRAPPEND', document, mostly(anyPath, []), mostly(string, json)]),
  command(['JSON.ARRAPPEND', document, anyPath, repeat(1, 2, json)]),
  // Redis also stops halfway if the index suits only some of the arrays.
  command([
    'JSON.ARRINSERT',
    document,
    oneOf([flatPath, '0'], [text(oneOf('$', ''), plainStep), index]),
    repeat(1, 2, json),
  ]),
  command(['JSON.ARRINDEX', document, anyPath, mostly(scalar, json), repeat(0, 2, index)], { weight: 2 }),
  command(['JSON.ARRPOP', document, mostly([flatPath, optional(index)], [])]),
  command(['JSON.ARRTRIM', document, flatPath, index, index]),
];

// A junk argument would be a second path, or a path that isn't UTF-8, which Redis often takes for the root.
export const templates = commands.map((template) => ({ ...template, intact: true }));
