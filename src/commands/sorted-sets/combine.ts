import { Bytes } from '../../support/bytes';
import type { Environment } from '../../types/environment';
import { MemberTable } from '../../types/member-table';
import { MemberSet } from '../../types/set/set';
import type { Scored, SortedSet } from '../../types/sorted-set/sorted-set';

export const AGGREGATES = {
  // Infinities of opposite signs make zero, not NaN.
  SUM: (a: number, b: number): number => notNaN(a + b),
  // A NaN, from a weight of zero, and a tie between 0 and -0 both leave the first.
  MIN: (a: number, b: number): number => (b - a < 0 ? b : a),
  MAX: (a: number, b: number): number => (b - a > 0 ? b : a),
};
export type Aggregate = keyof typeof AGGREGATES;

/** One input of a union, intersection or difference. In a plain set, every member scores 1. */
export class Operand {
  weight = 1;

  constructor(private readonly set: SortedSet | MemberSet | undefined) {}

  get size(): number {
    return this.set?.size ?? 0;
  }

  *entries(): Generator<Scored> {
    const { set } = this;
    if (set instanceof MemberSet) {
      const entries: Scored[] = [];
      set.forEach((member) => void entries.push({ member: member.toString(), score: 1 }));
      yield* entries;
      return;
    }
    for (let position = 0; set !== undefined && position < set.size; position++) {
      yield set.at(position);
    }
  }

  score(member: string): number | undefined {
    if (this.set instanceof MemberSet) return this.set.has(Bytes.of(member)) ? 1 : undefined;
    return this.set?.score(member);
  }
}

export interface Combination {
  readonly operands: readonly Operand[];
  readonly aggregate: Aggregate;
  /** An intersection may stop once it has this many. */
  readonly limit: number;
}

export function union({ operands, aggregate }: Combination, environment: Environment): Scored[] {
  const table = new MemberTable(environment);
  const scores: number[] = [];
  for (const operand of smallestFirst(operands)) {
    for (const { member, score } of operand.entries()) {
      const at = table.add(member);
      const weighted = notNaN(score * operand.weight);
      scores[at] = at < scores.length ? AGGREGATES[aggregate](scores[at], weighted) : weighted;
    }
  }
  return table.members.map((member, at) => ({ member, score: scores[at] }));
}

export function intersection({ operands, aggregate, limit }: Combination): Scored[] {
  const [smallest, ...others] = smallestFirst(operands);
  const result: Scored[] = [];
  for (const { member, score: first } of smallest.entries()) {
    let score = notNaN(first * smallest.weight);
    const isInAll = others.every((other) => {
      const next = other.score(member);
      if (next !== undefined) score = AGGREGATES[aggregate](score, next * other.weight);
      return next !== undefined;
    });
    if (isInAll && result.push({ member, score }) === limit) break;
  }
  return result;
}

/** Either looks each member up in the other sets, or goes through them, whichever is less work. */
export function difference({ operands: [first, ...others] }: Combination, environment: Environment): Scored[] {
  const entries = [...first.entries()];
  if (first.size * others.length <= others.reduce((sum, other) => sum + other.size, first.size)) {
    return entries.filter(({ member }) => others.every((other) => other.score(member) === undefined));
  }
  const excluded = new MemberTable(environment);
  for (const other of others) for (const { member } of other.entries()) excluded.add(member);
  return entries.filter(({ member }) => excluded.positionOf(member) < 0);
}

/** The order shows in how a sum is rounded, so it is Redis's. */
function smallestFirst(operands: readonly Operand[]): Operand[] {
  return operands.toSorted((a, b) => a.size - b.size);
}

function notNaN(score: number): number {
  return Number.isNaN(score) ? 0 : score;
}
