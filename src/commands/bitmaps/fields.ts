import { keyAt } from '../../engine/key-specs';
import { NO_BYTES } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { toInt64 } from '../../support/numbers/int64';
import { readField, writeField } from '../../types/bitmap';
import { type Context, family } from '../framework/family';
import { parseBitOffset } from './offsets';

type Overflow = 'WRAP' | 'SAT' | 'FAIL';

interface Step {
  readonly action: 'GET' | 'SET' | 'INCRBY';
  readonly isSigned: boolean;
  readonly width: number;
  readonly offset: number;
  readonly operand: bigint;
  readonly overflow: Overflow;
}

/** Strings as arrays of integers, of any width and at any offset. */
export const bitFieldCommands = family('bitmap', [
  {
    name: 'bitfield',
    arity: -2,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW access update variable_flags')],
    findKeys({ words, count }) {
      const writes = words.slice(2, count).some((word) => word.is('SET') || word.is('INCRBY'));
      return [{ index: 1, flags: writes ? ['RW', 'access', 'update'] : ['RO', 'access'] }];
    },
    since: '3.2.0',
    syntax:
      'key [GET encoding offset | [OVERFLOW <WRAP | SAT | FAIL>] <SET encoding offset value | INCRBY encoding offset increment> ...]',
    summary: 'Reads, sets and adds to integers within a string.',
    run(context) {
      runSteps(context, true);
    },
  },
  {
    name: 'bitfield_ro',
    arity: -2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '6.0.0',
    syntax: 'key [GET encoding offset [GET encoding offset ...]]',
    summary: 'Reads integers within a string.',
    run(context) {
      runSteps(context, false);
    },
  },
]);

function runSteps(context: Context, mayWrite: boolean): void {
  const { args, db, reply } = context;
  const key = args.next();
  const steps = parseSteps(context);
  const bitsWritten = steps.reduce(
    (end, step) => (step.action === 'GET' ? end : Math.max(end, step.offset + step.width)),
    0,
  );
  if (bitsWritten > 0 && !mayWrite) fail('ERR BITFIELD_RO only supports the GET subcommand');
  const oldLength = bitsWritten > 0 ? (db.peekString(key)?.length ?? 0) : 0;
  const bytes =
    (bitsWritten > 0 ? db.editString(key, Math.ceil(bitsWritten / 8)) : db.readString(key))?.view() ?? NO_BYTES;
  const hasGrown = bitsWritten > oldLength * 8;
  let changed = false;
  reply.array(steps.length);
  for (const step of steps) {
    const old = wrap(step, readField(bytes, step.offset, step.width));
    const value = step.action === 'GET' ? old : fit(step, old);
    if (step.action !== 'GET' && value !== undefined && (value !== old || hasGrown)) {
      writeField(bytes, step.offset, step.width, value);
      changed = true;
    }
    reply.value(value === undefined ? null : (toInt64(step.action === 'SET' ? old : value) ?? null));
  }
  if (changed) db.changed(key, 'setbit');
  // When every write overflows, Redis still pads the string but tells nobody.
  else if (hasGrown) db.changedQuietly();
}

function parseSteps(context: Context): Step[] {
  const { args } = context;
  const steps: Step[] = [];
  let overflow: Overflow = 'WRAP';
  while (!args.done) {
    const action = args.oneOf(['GET', 'SET', 'INCRBY', 'OVERFLOW']);
    if (args.remaining < { OVERFLOW: 1, GET: 2, SET: 3, INCRBY: 3 }[action]) fail(SYNTAX_ERROR);
    if (action === 'OVERFLOW') {
      overflow = args.oneOf(['WRAP', 'SAT', 'FAIL'], 'ERR Invalid OVERFLOW type specified');
      continue;
    }
    const [, sign, digits] = /^([iu])([1-9]\d?)(?:\0|$)/.exec(args.text()) ?? [];
    const width = Number(digits);
    if (!(width <= (sign === 'i' ? 64 : 63))) {
      fail('ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.');
    }
    const offset = parseBitOffset(context, width);
    const operand = action === 'GET' ? 0n : BigInt(args.int64());
    steps.push({ action, isSigned: sign === 'i', width, offset, operand, overflow });
  }
  return steps;
}

/** The value that a write stores, or undefined if it overflows and is to fail. */
function fit(step: Step, old: bigint): bigint | undefined {
  const { action, isSigned, width, operand, overflow } = step;
  // To an unsigned field, Redis gives a negative value as its huge 64-bit complement.
  const wanted = action === 'INCRBY' ? old + operand : isSigned ? operand : BigInt.asUintN(64, operand);
  const wrapped = wrap(step, wanted);
  if (wrapped === wanted || overflow === 'WRAP') return wrapped;
  if (overflow === 'FAIL') return undefined;
  const max = (1n << BigInt(isSigned ? width - 1 : width)) - 1n;
  // In Redis the distance from a value near -2^63 to the top overflows, and that value saturates upwards.
  if (wanted > max || (action === 'SET' && max - wanted >= 2n ** 63n)) return max;
  return isSigned ? -max - 1n : 0n;
}

function wrap({ isSigned, width }: Step, value: bigint): bigint {
  return isSigned ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
}
