import { RdbError } from '../../../rdb/format';
import type { FieldReader } from '../../../rdb/module-data';
import type { Int64 } from '../../../support/numbers/int64';
import { MAX_TIME } from '../samples';

export function damaged(what: string): never {
  throw new RdbError(`a time series has ${what}`);
}

export function readNumber(fields: FieldReader, what: string, max = MAX_TIME): number {
  const value = fields.integer();
  return value <= max ? Number(value) : damaged(`${what} of ${value}, and the limit is ${max}`);
}

/** A span of time that is only compared and reported, and so may be any length. */
export function readSpan(fields: FieldReader): Int64 {
  const value = fields.integer();
  if (value >> 63n !== 0n) damaged('a negative span of time');
  return value <= MAX_TIME ? Number(value) : value;
}
