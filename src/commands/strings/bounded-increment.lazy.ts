import type { DeadlineUpdate } from '../../keyspace/database';
import type { KeyEvent } from '../../keyspace/key-events';
import type { Args } from '../../protocol/args';
import { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { Int64 } from '../../support/numbers/int64';
import type { LongDouble } from '../../support/numbers/long-double';
import type { Context } from '../framework/family';
import { parsePositiveDeadline, TIME_UNITS, type TimeUnit } from '../options/expiry';
import { type Arithmetic, DECIMALS, INTEGERS } from './arithmetic';
import { expireAtOnce, expiryOption, isDeadline } from './options';

const OPTIONS = ['BYINT', 'BYFLOAT', 'LBOUND', 'UBOUND', 'SATURATE', 'PERSIST', 'ENX', ...TIME_UNITS] as const;

/** Bounds and times stay words, because every syntax error comes before an error in one of them. */
interface Options {
  BYINT?: Int64;
  BYFLOAT?: LongDouble;
  LBOUND?: Bytes;
  UBOUND?: Bytes;
  SATURATE?: true;
  PERSIST?: true;
  ENX?: true;
  expiry?: { unit: TimeUnit; time: Bytes };
}

/** INCREX. */
export function incrementWithinBounds(context: Context): void {
  const key = context.args.next();
  const options = parseOptions(context.args);
  if (options.BYFLOAT) increment(context, key, DECIMALS, options.BYFLOAT, options);
  else increment(context, key, INTEGERS, options.BYINT ?? 1, options);
}

function parseOptions(args: Args): Options {
  const options: Options = {};
  while (!args.done) {
    const option = args.oneOf(OPTIONS);
    if (option in options) fail(SYNTAX_ERROR);
    switch (option) {
      case 'BYINT':
        if ('BYFLOAT' in options) fail(SYNTAX_ERROR);
        options.BYINT = parseArgument(INTEGERS, 'Increment', args.next());
        break;
      case 'BYFLOAT':
        if ('BYINT' in options) fail(SYNTAX_ERROR);
        options.BYFLOAT = parseArgument(DECIMALS, 'Increment', args.next());
        if (!DECIMALS.isFinite(options.BYFLOAT)) fail('ERR BYFLOAT increment cannot be Infinity');
        break;
      case 'LBOUND':
      case 'UBOUND':
        options[option] = args.next();
        break;
      case 'SATURATE':
      case 'PERSIST':
      case 'ENX':
        options[option] = true;
        break;
      default:
        if (options.expiry) fail(SYNTAX_ERROR);
        options.expiry = { unit: option, time: args.next() };
    }
    if (options.PERSIST && (options.expiry || options.ENX)) fail(SYNTAX_ERROR);
  }
  return options;
}

function parseArgument<Value>(numbers: Arithmetic<Value>, name: string, word: Bytes): Value {
  return numbers.parse(word) ?? fail(`ERR ${name} ${numbers.invalidArgument}`);
}

function increment<Value>(
  context: Context,
  key: Bytes,
  numbers: Arithmetic<Value>,
  step: Value,
  options: Options,
): void {
  const { db, reply, now } = context;
  const { LBOUND, UBOUND, expiry } = options;
  const lower = LBOUND ? parseArgument(numbers, 'LBOUND', LBOUND) : numbers.least;
  const upper = UBOUND ? parseArgument(numbers, 'UBOUND', UBOUND) : numbers.greatest;
  if (numbers.isLess(upper, lower)) fail("ERR LBOUND can't be greater than UBOUND");
  if (options.ENX && !expiry) fail('ERR ENX flag requires an expiration');
  const deadline = expiry && parsePositiveDeadline(expiry.time, expiry.unit, now, 'increx');

  const hasDeadline = db.peek(key)?.deadline !== undefined;
  const stored = db.peekString(key);
  const current = stored ? (numbers.parse(stored) ?? fail(numbers.invalidValue)) : numbers.zero;
  if (!numbers.isFinite(current)) fail('ERR value cannot be Infinity');

  const sum = numbers.add(current, step);
  const isAbove = sum === undefined ? numbers.isLess(numbers.zero, step) : numbers.isLess(upper, sum);
  const fits = sum !== undefined && !isAbove && !numbers.isLess(sum, lower);
  const nearestBound = isAbove ? upper : lower;
  const result = fits ? sum : options.SATURATE ? nearestBound : current;
  const applied = numbers.subtract(result, current) ?? fail(numbers.invalidStep);
  reply.array(2);
  numbers.reply(reply, result);
  numbers.reply(reply, applied);

  // A refusal still counts as an access, so that a limiter at its cap isn't the first key to be evicted.
  if (!fits && !options.SATURATE) return void db.findForWrite(key);
  const keepsDeadline = options.PERSIST ? !hasDeadline : !expiry || (options.ENX && hasDeadline);
  store(context, key, numbers.format(result), numbers.event, keepsDeadline ? 'keep' : deadline);
}

function store(context: Context, key: Bytes, text: string, event: KeyEvent, expiry: DeadlineUpdate): void {
  const { db, journal } = context;
  if (isDeadline(expiry) && db.isPast(expiry)) {
    expireAtOnce(context, key);
    return;
  }
  db.set(key, Bytes.of(text), event, expiry);
  if (expiry !== 'keep') db.changed(key, expiry === undefined ? 'persist' : 'expire');
  journal.record('SET', key, text, expiryOption(expiry));
}
