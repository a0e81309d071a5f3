import type { NumberIndex, Renumbering } from '../index/contents';
import type { DocumentId, Matcher } from '../matching/matcher';
import type { NumericRange } from '../query/syntax';
import { NumberTable } from './number-table';

export class Numbers implements NumberIndex {
  private readonly table = new NumberTable();

  get bytes(): number {
    return this.table.bytes;
  }

  add(id: DocumentId, values: readonly number[]): void {
    for (const value of values) this.table.add(id, value);
  }

  renumber(ids: Renumbering): void {
    this.table.renumber(ids);
  }

  match({ min, max, includesMin, includesMax }: NumericRange): Matcher {
    return this.table.match([[includesMin ? min : nextAbove(min), includesMax ? max : -nextAbove(-max)]]);
  }
}

const double = new Float64Array(1);
const doubleBits = new BigInt64Array(double.buffer);

/**
 * Leaving out a bound by moving it, and not by a test, skips the rows that equal it, however many they are. Above
 * infinity comes NaN, which nothing reaches.
 */
function nextAbove(value: number): number {
  if (value === 0) return Number.MIN_VALUE;
  double[0] = value;
  doubleBits[0] += value > 0 ? 1n : -1n;
  return double[0];
}
