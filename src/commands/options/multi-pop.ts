import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { INT64_MAX } from '../../support/numbers/int64';

export interface MultiPop<Where extends string> {
  readonly keys: Bytes[];
  readonly where: Where;
  readonly count: number;
}

/** Reads `numkeys key [key ...] <where> [COUNT count]`, which ends LMPOP, ZMPOP and their blocking forms. */
export function parseMultiPop<Where extends string>(args: Args, ends: readonly Where[]): MultiPop<Where> {
  const keys = args.rest(args.integerBetween(1, INT64_MAX, 'ERR numkeys should be greater than 0'));
  const where = args.oneOf(ends);
  const count = args.take('COUNT') ? args.integerBetween(1, INT64_MAX, 'ERR count should be greater than 0') : 1;
  args.end();
  return { keys, where, count };
}
