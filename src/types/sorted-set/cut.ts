import { FIRST, type Packed } from '../../storage/packed';
import type { Bytes } from '../../support/bytes';
import { compareMember, decodeScore, skipRecords } from './records';

/** Neither above nor below any score, which leaves the member to decide. */
const ANY_SCORE = Number.NaN;

/** A place between two records, in the order of score and then of bytes. */
export class Cut {
  /** How many records the latest `positionIn` passed. */
  private passed = 0;

  constructor(
    readonly score: number,
    private readonly member: Bytes | undefined,
    /** Which side it takes of the records that equal it. */
    private readonly side: 'before' | 'after',
  ) {}

  static atScore(score: number, side: 'before' | 'after'): Cut {
    return new Cut(score, undefined, side);
  }

  /** It means something only in a set whose members are in order of bytes, as when all scores are equal. */
  static atMember(member: Bytes, side: 'before' | 'after'): Cut {
    return new Cut(ANY_SCORE, member, side);
  }

  /** Whether the record at `at` comes before it. */
  follows(page: Packed, at: number): boolean {
    const scoreAt = page.next(at);
    const score = decodeScore(page, scoreAt);
    if (score < this.score) return true;
    if (score > this.score) return false;
    const order = this.member === undefined ? 0 : compareMember(page, at, scoreAt, this.member);
    return order === 0 ? this.side === 'after' : order < 0;
  }

  /** It bisects, although it must walk to each record that it tries: a step costs far less than a comparison. */
  positionIn(page: Packed): number {
    // Members alone may be out of order, and Redis then stops at the first that is past the cut.
    const mayBisect = !Number.isNaN(this.score);
    let at = FIRST;
    let low = 0;
    // The first record is tried first, since many ranges start there.
    for (let high = page.count, middle = 0; low < high; middle = mayBisect ? (low + high) >> 1 : low) {
      const tried = skipRecords(page, at, middle - low);
      if (this.follows(page, tried)) {
        at = skipRecords(page, tried, 1);
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    this.passed = low;
    return at;
  }

  /** How many of the page's records come before it. */
  indexIn(page: Packed): number {
    this.positionIn(page);
    return this.passed;
  }
}
