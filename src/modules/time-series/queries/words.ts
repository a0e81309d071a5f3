import type { Args } from '../../../protocol/args';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { type Int64, parseInt64 } from '../../../support/numbers/int64';

export function refuse(reason: string): never {
  fail(`ERR TSDB: ${reason}`);
}

export const ABSENT = -1;

/**
 * The options of a query. Redis doesn't read them in turn: it looks for the first place of each keyword, and passes
 * over whatever is left. Clients rely on that, since they disagree on the order.
 */
export class Words {
  readonly all: readonly Bytes[];

  constructor(private readonly args: Args) {
    this.all = args.rest();
  }

  get length(): number {
    return this.all.length;
  }

  find(keyword: string, from = 0): number {
    for (let index = from; index < this.all.length; index++) if (this.all[index].is(keyword)) return index;
    return ABSENT;
  }

  has(keyword: string): boolean {
    return this.find(keyword) !== ABSENT;
  }

  integerAt(index: number): Int64 | undefined {
    return index < this.length ? parseInt64(this.all[index]) : undefined;
  }

  /** A word that the command can't do without. */
  required(index: number): Bytes {
    return this.all[index] ?? this.failArity();
  }

  failArity(): never {
    fail(wrongArity(this.args.words[0].toString().toLowerCase()));
  }
}
