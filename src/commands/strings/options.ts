import type { DeadlineUpdate } from '../../keyspace/database';
import type { Deadline } from '../../keyspace/deadlines';
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { xxh3 } from '../../support/xxh3.lazy';
import type { Context } from '../framework/family';
import { parsePositiveDeadline, TIME_UNITS, type TimeUnit } from '../options/expiry';

export const COMPARISONS = ['IFEQ', 'IFNE', 'IFDEQ', 'IFDNE'] as const;
export type Comparison = (typeof COMPARISONS)[number];
type Condition = 'NX' | 'XX' | Comparison;
type Expiry = TimeUnit | 'KEEPTTL' | 'PERSIST';
type StringOption = Condition | Expiry | 'GET';

const OLD_SET_OPTIONS: readonly StringOption[] = [...TIME_UNITS, 'NX', 'XX', 'GET', 'KEEPTTL'];
const SET_OPTIONS: readonly StringOption[] = [...OLD_SET_OPTIONS, ...COMPARISONS];
export const MSETEX_OPTIONS: readonly StringOption[] = [...TIME_UNITS, 'NX', 'XX', 'KEEPTTL'];
export const GETEX_OPTIONS: readonly StringOption[] = [...TIME_UNITS, 'PERSIST'];

const DIGEST_LENGTH = 16;

/** The options of SET, MSETEX and GETEX. An option may be repeated, but not mixed with another of its kind. */
export class StringOptions {
  condition: Condition | undefined = undefined;
  /** What a comparison compares with. */
  operand: Bytes | undefined = undefined;
  expiry: Expiry | undefined = undefined;
  get = false;
  private time: Bytes | undefined = undefined;

  constructor(args: Args, allowed: readonly StringOption[]) {
    while (!args.done) {
      const option = args.oneOf(allowed);
      switch (option) {
        case 'GET':
          this.get = true;
          break;
        case 'NX':
        case 'XX':
          this.condition = sameOrFirst(this.condition, option);
          break;
        case 'IFEQ':
        case 'IFNE':
        case 'IFDEQ':
        case 'IFDNE':
          this.condition = sameOrFirst(this.condition, option);
          this.operand = args.next();
          break;
        default:
          this.expiry = sameOrFirst(this.expiry, option);
          if (option !== 'KEEPTTL' && option !== 'PERSIST') this.time = args.next();
      }
    }
  }

  /** Separate from parsing, because every syntax error comes before an error in the time. */
  deadlineUpdate(now: number, command: string): DeadlineUpdate {
    const { expiry, time } = this;
    if (expiry === 'KEEPTTL') return 'keep';
    if (expiry === undefined || expiry === 'PERSIST' || time === undefined) return undefined;
    return parsePositiveDeadline(time, expiry, now, command);
  }
}

export function parseSetOptions({ args, release }: Context): StringOptions {
  const options = new StringOptions(args, release.has('8.4') ? SET_OPTIONS : OLD_SET_OPTIONS);
  if (options.get && options.condition === 'NX' && !release.has('7.0')) fail(SYNTAX_ERROR);
  return options;
}

function sameOrFirst<Option>(earlier: Option | undefined, option: Option): Option {
  return earlier === undefined || earlier === option ? option : fail(SYNTAX_ERROR);
}

/** A missing key (undefined) differs from everything. */
export function compare(value: Bytes | undefined, comparison: Comparison, operand: Bytes): boolean {
  const wantsEqual = comparison === 'IFEQ' || comparison === 'IFDEQ';
  if (value === undefined) return !wantsEqual;
  if (comparison === 'IFEQ' || comparison === 'IFNE') return value.equals(operand) === wantsEqual;
  if (operand.length !== DIGEST_LENGTH) fail(`ERR must be exactly ${DIGEST_LENGTH} hexadecimal characters`);
  return operand.is(xxh3(value.view()).toUpperCase()) === wantsEqual;
}

export function isDeadline(expiry: DeadlineUpdate): expiry is Deadline {
  return expiry !== undefined && expiry !== 'keep';
}

/** How SET spells a lifetime in a way that means the same at any later time. */
export function expiryOption(expiry: DeadlineUpdate): string[] {
  if (expiry === undefined) return [];
  return expiry === 'keep' ? ['KEEPTTL'] : ['PXAT', String(expiry)];
}

/** Takes the place of a write whose deadline has passed. The value that was never stored counts as expired. */
export function expireAtOnce({ db, engine, journal }: Context, key: Bytes): void {
  if (db.delete(key)) journal.record('DEL', key);
  engine.keyspace.stats.expired++;
}
