import type { Bytes } from '../../support/bytes';
import { fail, wrongArity } from '../../support/errors';
import { toInt64 } from '../../support/numbers/int64';
import { ARRAY } from '../../types/array/type';
import type { Context } from '../framework/family';
import { parseIndex } from './arguments';
import { add, formatNumeric, isBelow, type Numeric, parseNumeric, truncate } from './numbers';

const OPERATIONS = ['SUM', 'MIN', 'MAX', 'AND', 'OR', 'XOR', 'MATCH', 'USED'] as const;

const ARITHMETIC = {
  SUM: add,
  MIN: (least: Numeric, next: Numeric): Numeric => (isBelow(next, least) ? next : least),
  MAX: (most: Numeric, next: Numeric): Numeric => (isBelow(most, next) ? next : most),
};

const BITWISE = {
  AND: (a: bigint, b: bigint): bigint => a & b,
  OR: (a: bigint, b: bigint): bigint => a | b,
  XOR: (a: bigint, b: bigint): bigint => a ^ b,
};

export function arop({ args, db, reply }: Context): void {
  const key = args.next();
  const [start, end] = args.rest(2).map(parseIndex);
  const operation = args.oneOf(OPERATIONS, 'ERR unknown operation');
  if (operation !== 'MATCH') args.end(wrongArity('arop'));
  else if (args.remaining !== 1) fail('ERR MATCH requires a value argument');
  const array = db.read(key, ARRAY);

  /** Leaves out the elements that `parse` can't read. Undefined if that is all of them. */
  function fold<T>(parse: (value: Bytes) => T | undefined, combine: (result: T, next: T) => T): T | undefined {
    let result: T | undefined;
    array?.visit(start, end, (value) => {
      const next = parse(value);
      if (next !== undefined) result = result === undefined ? next : combine(result, next);
    });
    return result;
  }

  if (operation === 'USED') {
    reply.integer(array?.countBetween(start, end) ?? 0);
  } else if (operation === 'MATCH') {
    const wanted = args.next();
    let matches = 0;
    array?.visit(start, end, (value) => {
      if (value.equals(wanted)) matches++;
    });
    reply.integer(matches);
  } else if (operation === 'SUM' || operation === 'MIN' || operation === 'MAX') {
    const result = fold(parseNumeric, ARITHMETIC[operation]);
    reply.bulk(result === undefined ? undefined : formatNumeric(result));
  } else {
    const bits = fold(parseBits, BITWISE[operation]);
    if (bits === undefined) reply.null();
    else reply.integer(toInt64(bits) ?? bits);
  }
}

function parseBits(value: Bytes): bigint | undefined {
  const numeric = parseNumeric(value);
  return numeric === undefined ? undefined : truncate(numeric);
}
