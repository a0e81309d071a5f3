import { integer, keyOf, value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, type Part, repeat } from '../diff/grammar';

const bitmap = keyOf('bitmap');
const bit = mostly(oneOf('0', '1'), oneOf('2', '-1'));
// The rare offsets are refused, and writes are never damaged, so no run allocates a huge string.
const offset = mostly(between(0, 200), oneOf('-1', '4294967296', '9223372036854775807', '#', 'x'));
const position = oneOf(integer, between(-200, 200));
const unit = oneOf('BYTE', 'BIT');

const sized: Part = (dice) => `${dice.pick(['i', 'u'])}${1 + dice.below(64)}`;
const type = mostly(oneOf(sized, 'i64', 'u63', 'u8', 'i4'), oneOf('i0', 'i65', 'U8', 'I8', 'x8', 'i08'));
const field = [type, mostly(offset, oneOf('#0', '#1', '#5', '#-1', '#4294967296'))];
const operand = oneOf(integer, between(-70_000, 70_000));
const get = ['GET', field];
const overflow = ['OVERFLOW', mostly(oneOf('WRAP', 'SAT', 'FAIL'), 'NEVER')];
const write = [oneOf('SET', 'INCRBY'), field, operand];

export const templates = [
  command(['SET', bitmap, oneOf(value, (dice) => '\xff'.repeat(dice.below(30)))]),
  command(['SETBIT', bitmap, offset, bit], { weight: 3, intact: true }),
  command(['GETBIT', bitmap, offset]),
  command(['BITCOUNT', bitmap, optional(position, position, optional(unit))], { weight: 3 }),
  command(['BITPOS', bitmap, bit, optional(position, optional(position, optional(unit)))], { weight: 4 }),
  command(['BITOP', oneOf('AND', 'OR', 'XOR', 'NOT'), bitmap, repeat(1, 3, bitmap)], { weight: 2 }),
  command(['BITOP', oneOf('DIFF', 'DIFF1', 'ANDOR', 'ONE'), bitmap, repeat(1, 3, bitmap)]),
  command(['BITFIELD', bitmap, repeat(0, 4, oneOf(get, overflow, write, write))], { weight: 5, intact: true }),
  command(['BITFIELD_RO', bitmap, repeat(0, 3, mostly(get, oneOf(overflow, write)))]),
];
