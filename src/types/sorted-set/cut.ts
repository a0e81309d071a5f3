import { FIRST, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { decodeScore, WIDTH } from './records';

/** Neither above nor below any score, which leaves the member to decide. */
const ANY_SCORE = Number.NaN;

const other = Bytes.empty();

/** A place between two records, in the order of score and then of bytes. */
export class Cut {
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
    const score = decodeScore(page, page.next(at));
    if (score < this.score) return true;
    if (score > this.score) return false;
    const order = this.member === undefined ? 0 : compare(page.read(at, other), this.member);
    return order === 0 ? this.side === 'after' : order < 0;
  }

  positionIn(page: Packed): number {
    let at = FIRST;
    while (at < page.length && this.follows(page, at)) at = page.skip(at, WIDTH);
    return at;
  }

  /** How many of the page's records come before it. */
  indexIn(page: Packed): number {
    let index = 0;
    for (let at = FIRST; at < page.length && this.follows(page, at); at = page.skip(at, WIDTH)) index++;
    return index;
  }
}

function compare(a: Bytes, b: Bytes): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    const difference = a.buffer[a.start + at] - b.buffer[b.start + at];
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}
