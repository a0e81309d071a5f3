import { ABSENT, FIRST } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { Collection } from '../collection';
import { sampleRecords } from '../sampling';
import { Cut } from './cut';
import { LargeSortedSet } from './large-sorted-set';
import {
  encodeScore,
  moveRecord,
  removeRecord,
  type ScoreRule,
  scoreOf,
  type Visitor,
  visitRecords,
  WIDTH,
} from './records';

/** The flag for a set that Redis would keep as a skip list, whichever form it has here. */
const SKIPLIST = 1;
const MAX_PACKED_RECORDS = 128;
const MAX_PACKED_BYTES = 16 << 10;

/**
 * A Redis sorted set. The small form is its records in order. A range of ranks runs from `from` up to, but not
 * including, `to`. A member that is given to a method that writes must not be a window on this same set.
 */
export class SortedSet extends Collection<LargeSortedSet> {
  get size(): number {
    return this.large === undefined ? this.packed.count : this.large.size;
  }

  get encoding(): 'listpack' | 'skiplist' {
    return this.packed.flags === SKIPLIST ? 'skiplist' : 'listpack';
  }

  set encoding(encoding: 'listpack' | 'skiplist') {
    this.packed.flags = encoding === 'skiplist' ? SKIPLIST : 0;
  }

  score(member: Bytes): number | undefined {
    const records = this.large === undefined ? this.packed : this.large.bucketOf(member);
    const at = records.find(member, WIDTH);
    return at === ABSENT ? undefined : scoreOf(records, at);
  }

  /** Becomes a skip list now if `count` members would make it one on their own. */
  expect(count: number): void {
    if (count > this.environment.config.get('zset-max-listpack-entries')) this.encoding = 'skiplist';
  }

  /** Returns the score that the member had. */
  set(member: Bytes, given: number, rule?: ScoreRule): number | undefined {
    const { packed, large } = this;
    if (large !== undefined && this.encoding === 'skiplist') return large.set(member, given, rule);
    const records = large === undefined ? packed : large.bucketOf(member);
    const at = records.find(member, WIDTH);
    const old = at === ABSENT ? undefined : scoreOf(records, at);
    const score = rule === undefined ? given : rule.scoreFor(old, given);
    if (score === undefined || score === old) return old;
    if (at === ABSENT) this.expectNew(member);
    if (large !== undefined) return large.set(member, this.asStored(score));
    const target = new Cut(score, member, 'before').positionIn(packed);
    if (at === ABSENT) {
      packed.insert(target, member, encodeScore(this.asStored(score)));
      if (packed.count > MAX_PACKED_RECORDS || (packed.length > MAX_PACKED_BYTES && packed.count > 1)) this.enlarge();
    } else {
      moveRecord(packed, at, target, member, this.asStored(score));
    }
    return old;
  }

  delete(member: Bytes): boolean {
    if (this.large !== undefined) return this.large.delete(member);
    const at = this.packed.find(member, WIDTH);
    if (at !== ABSENT) removeRecord(this.packed, at);
    return at !== ABSENT;
  }

  removeRange(from: number, to: number): void {
    const { packed, large } = this;
    if (large === undefined) {
      const start = packed.skip(FIRST, from * WIDTH);
      packed.remove(start, packed.skip(start, (to - from) * WIDTH), to - from);
    } else if (to - from === large.size) {
      this.setLarge(undefined);
    } else {
      large.removeRange(from, to);
    }
  }

  rank(member: Bytes, score: number): number {
    return this.rankOf(new Cut(score, member, 'before'));
  }

  /** How many members come before the cut. */
  rankOf(cut: Cut): number {
    return this.large === undefined ? cut.indexIn(this.packed) : this.large.rankOf(cut);
  }

  /** The visitor may read this set, but not change it. */
  visit(from: number, to: number, reversed: boolean, visitor: Visitor): void {
    if (this.large === undefined) visitRecords(this.packed, from, to, reversed, visitor);
    else this.large.visit(from, to, reversed, visitor);
  }

  forEach(visitor: Visitor): void {
    this.visit(0, this.size, false, visitor);
  }

  /** Visits about `count` members, or all of a small set, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, count: number, visitor: Visitor): number {
    if (this.large !== undefined && this.encoding === 'skiplist') return this.large.scan(cursor, count, visitor);
    this.forEach(visitor);
    return 0;
  }

  /** Visits up to `count` different members, chosen by chance. A negative count is exact, and allows repeats. */
  sample(count: number, visitor: Visitor): void {
    if (count >= this.size) {
      this.forEach(visitor);
      return;
    }
    const member = Bytes.empty();
    sampleRecords(this.large?.table ?? this.packed, WIDTH, count, this.environment.random, (page, at) =>
      visitor(page.read(at, member), scoreOf(page, at)),
    );
  }

  /** Makes it a listpack if it is within the limits, as Redis does with a set that it has computed or loaded. */
  compact(): void {
    const { config } = this.environment;
    if (this.size > config.get('zset-max-listpack-entries')) return;
    let longest = 0;
    let negativeZeros = 0;
    this.forEach((member, score) => {
      longest = Math.max(longest, member.length);
      if (Object.is(score, -0)) negativeZeros++;
    });
    if (longest > config.get('zset-max-listpack-value')) return;
    this.encoding = 'listpack';
    if (negativeZeros > 0) this.rewriteZeros();
  }

  private expectNew(member: Bytes): void {
    if (this.encoding === 'skiplist') return;
    this.expect(this.size + 1);
    if (member.length > this.environment.config.get('zset-max-listpack-value')) this.encoding = 'skiplist';
  }

  /** A listpack stores whole numbers as integers, which have no -0. */
  private asStored(score: number): number {
    return score === 0 && this.encoding === 'listpack' ? 0 : score;
  }

  private rewriteZeros(): void {
    const end = this.rankOf(Cut.atScore(0, 'after'));
    for (let rank = this.rankOf(Cut.atScore(0, 'before')); rank < end; rank++) {
      const copies: Bytes[] = [];
      this.visit(rank, rank + 1, false, (member) => copies.push(member.clone()));
      this.delete(copies[0]);
      this.set(copies[0], 0);
    }
  }

  private enlarge(): void {
    const large = new LargeSortedSet(this.environment);
    this.forEach((member, score) => void large.set(member, score));
    this.setLarge(large);
  }
}
