import type { Bytes } from '../../support/bytes';
import type { MemberSet } from '../../types/set/set';
import type { Visitor } from '../../types/sorted-set/records';
import { SortedSet } from '../../types/sorted-set/sorted-set';

// Infinities of opposite signs make zero, not NaN.
const sum = (a: number, b: number): number => notNaN(a + b);

const AGGREGATES = {
  SUM: sum,
  COUNT: sum,
  // A NaN, from a weight of zero, and a tie between 0 and -0 both leave the first.
  MIN: (a: number, b: number): number => (b - a < 0 ? b : a),
  MAX: (a: number, b: number): number => (b - a > 0 ? b : a),
};
export type Aggregate = keyof typeof AGGREGATES;

/** How many members are looked at between asking whether a count has reached its limit. */
const BATCH = 64;

/** One input of a union, intersection or difference. In a plain set, every member scores 1. */
export class Operand {
  weight = 1;

  constructor(private readonly set: SortedSet | MemberSet | undefined) {}

  get size(): number {
    return this.set?.size ?? 0;
  }

  /** What a member with this score brings to the aggregate. */
  weigh(score: number, aggregate: Aggregate): number {
    return aggregate === 'COUNT' ? this.weight : score * this.weight;
  }

  forEach(visitor: Visitor): void {
    if (this.set instanceof SortedSet) this.set.forEach(visitor);
    else this.set?.forEach((member) => void visitor(member, 1));
  }

  /** Visits some members, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, visitor: (member: Bytes) => void): number {
    return this.set?.scan(cursor, BATCH, visitor) ?? 0;
  }

  score(member: Bytes): number | undefined {
    if (this.set instanceof SortedSet) return this.set.score(member);
    return this.set?.has(member) ? 1 : undefined;
  }
}

export interface Combination {
  readonly operands: readonly Operand[];
  readonly aggregate: Aggregate;
  /** A count may stop here. Zero is no limit. */
  readonly limit: number;
}

export function union({ operands, aggregate }: Combination, result: SortedSet): void {
  for (const operand of smallestFirst(operands)) {
    operand.forEach((member, score) => {
      const weighted = notNaN(operand.weigh(score, aggregate));
      const old = result.score(member);
      // To `set`, going from -0 to 0 is no change.
      if (Object.is(old, -0)) result.delete(member);
      result.set(member, old === undefined ? weighted : AGGREGATES[aggregate](old, weighted));
    });
  }
}

export function intersection({ operands, aggregate }: Combination, result: SortedSet): void {
  const [smallest, ...others] = smallestFirst(operands);
  smallest.forEach((member, first) => {
    let score = notNaN(smallest.weigh(first, aggregate));
    for (const other of others) {
      const next = other.score(member);
      if (next === undefined) return;
      score = AGGREGATES[aggregate](score, other.weigh(next, aggregate));
    }
    result.set(member, score);
  });
}

export function countIntersection({ operands, limit }: Combination): number {
  const [smallest, ...others] = smallestFirst(operands);
  const enough = limit === 0 ? smallest.size : limit;
  let count = 0;
  let cursor = 0;
  do {
    cursor = smallest.scan(cursor, (member) => {
      if (count < enough && others.every((other) => other.score(member) !== undefined)) count++;
    });
  } while (cursor !== 0 && count < enough);
  return count;
}

/** Either looks each member up in the other sets, or goes through them, whichever is less work. */
export function difference({ operands: [first, ...others] }: Combination, result: SortedSet): void {
  const looksUp = first.size * others.length <= others.reduce((total, other) => total + other.size, first.size);
  first.forEach((member, score) => {
    if (!looksUp || others.every((other) => other.score(member) === undefined)) result.set(member, score);
  });
  if (!looksUp) for (const other of others) other.forEach((member) => void result.delete(member));
}

/** The order shows in how a sum is rounded, so it is Redis's. */
function smallestFirst(operands: readonly Operand[]): Operand[] {
  return operands.toSorted((a, b) => a.size - b.size);
}

function notNaN(score: number): number {
  return Number.isNaN(score) ? 0 : score;
}
