import type { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import { fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';

const EMPTY_BULK_BYTES = '$0\r\n\r\n'.length;

/** What follows the key in SRANDMEMBER, HRANDFIELD and ZRANDMEMBER. A negative count allows repeats. */
export class RandomPicks {
  readonly count: number;
  /** Whether each pick comes with its value or score. */
  readonly paired: boolean;

  constructor(args: Args, pairingKeyword?: string) {
    this.count = args.integerBetween(-INT64_MAX, INT64_MAX);
    this.paired = pairingKeyword !== undefined && args.take(pairingKeyword);
    args.end();
    if (this.paired && Math.abs(this.count) >= 2 ** 62) fail('ERR value is out of range');
  }

  /** Opens the reply, and returns how many picks must follow. If they are `paired`, each starts with `reply.pair`. */
  begin(reply: Reply, size: number): number {
    const { count, paired } = this;
    const length = count < 0 && size > 0 ? -count : Math.max(0, Math.min(count, size));
    reply.expect(length, EMPTY_BULK_BYTES);
    if (paired) reply.pairs(length);
    else reply.array(length);
    return length;
  }
}
