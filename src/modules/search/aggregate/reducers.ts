import { Args } from '../../../protocol/args';
import { excerpt, fail } from '../../../support/errors';
import type { Random } from '../../../support/random';
import { readNumber } from '../execution/arguments';
import { compare, isList, toNumber, type Value } from '../expressions/value';
import type { Budget } from './budget';
import { collect } from './collect';
import { identityOf } from './identity';
import type { Properties } from './properties';
import type { Accumulator, Operands, Reducer } from './reducer';
import { type Reduction, readAtLeast, withoutAt } from './request';
import { type Cell, listOf, type Row, valueIn } from './rows';

const MAX_SAMPLE = 1000;

const REDUCERS: ReadonlyMap<string, (operands: Operands) => Reducer> = new Map(
  Object.entries({
    COUNT: count,
    SUM: summarizing((summary) => (summary.count === 0 ? Number.NaN : summary.sum)),
    AVG: summarizing((summary) => summary.sum / summary.count),
    MIN: summarizing((summary) => summary.min),
    MAX: summarizing((summary) => summary.max),
    STDDEV: summarizing((summary) => (summary.count < 2 ? 0 : Math.sqrt(summary.squares / (summary.count - 1)))),
    COUNT_DISTINCT: countDistinct,
    COUNT_DISTINCTISH: countDistinct,
    QUANTILE: quantile,
    TOLIST: toList,
    FIRST_VALUE: firstValue,
    RANDOM_SAMPLE: randomSample,
    COLLECT: collect,
  }),
);

export function createReducer(reduction: Reduction, random: Random, properties: Properties, budget: Budget): Reducer {
  const title = excerpt(reduction.reducer);
  const create = REDUCERS.get(reduction.reducer.toUpperCase()) ?? fail(`No such reducer: ${title}`);
  const args = Args.of(reduction.words);
  return create({
    args,
    budget,
    random,
    properties,
    property() {
      const name = args.done ? fail(`Missing arguments for ${title}`) : withoutAt(args.text());
      return properties.fetch(name)
        ? name
        : fail(`Property is not present in document or pipeline: \`${excerpt(name)}\``);
    },
    end() {
      const position = reduction.words.length - args.remaining;
      if (!args.done) fail(`Unknown argument \`${excerpt(args.next())}\` at position ${position} for ${title}`);
    },
  });
}

function count({ args }: Operands): Reducer {
  args.end('Count accepts 0 values only');
  return () => {
    let rows = 0;
    return { add: () => rows++, result: () => rows };
  };
}

/** Of the numbers among a property's values. */
class Summary implements Accumulator {
  count = 0;
  sum = 0;
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  /** The sum of squared distances from the mean, by Welford's method. */
  squares = 0;
  private mean = 0;

  constructor(
    private readonly name: string,
    private readonly pick: (summary: Summary) => number,
  ) {}

  add(row: Row): void {
    const value = toNumber(row.get(this.name));
    if (value === undefined) return;
    this.sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    const step = value - this.mean;
    this.mean += step / ++this.count;
    this.squares += step * (value - this.mean);
  }

  result(): number {
    return this.pick(this);
  }
}

function summarizing(pick: (summary: Summary) => number): (operands: Operands) => Reducer {
  return ({ property }) => {
    const name = property();
    return () => new Summary(name, pick);
  };
}

function countDistinct({ property, budget }: Operands): Reducer {
  const name = property();
  return () => {
    const seen = new Set<string | number>();
    return {
      add(row) {
        const value = row.get(name) ?? null;
        if (value !== null) seen.add(typeof value === 'number' ? value : identityOf(value, budget));
      },
      result: () => seen.size,
    };
  };
}

/** It is exact, so the resolution that Redis's estimate takes is only checked. */
function quantile({ args, property, end }: Operands): Reducer {
  const name = property();
  const share = readNumber(args, 'QUANTILE');
  if (share < 0 || share > 1) fail('Percentage must be between 0.0 and 1.0');
  if (!args.done && readAtLeast(args, '<resolution>', 0) === 0) fail('Invalid resolution');
  end();
  return () => {
    const numbers: number[] = [];
    return {
      add(row) {
        const value = row.get(name);
        for (const item of isList(value) ? value : [value]) {
          const number = toNumber(item);
          if (number !== undefined) numbers.push(number);
        }
      },
      result: () => Float64Array.from(numbers).sort()[Math.max(0, Math.ceil(share * numbers.length) - 1)] ?? Number.NaN,
    };
  };
}

function toList({ property, budget }: Operands): Reducer {
  const name = property();
  return () => {
    const distinct = new Map<string, Cell>();
    return {
      add(row) {
        const cell = row.cell(name);
        if (cell !== undefined) distinct.set(identityOf(valueIn(cell), budget), cell);
      },
      result: () => listOf([...distinct.values()]),
    };
  };
}

function firstValue({ args, property, end }: Operands): Reducer {
  const name = property();
  const by = args.take('BY') ? property() : undefined;
  const sign = by !== undefined && args.takeOneOf(['ASC', 'DESC']) === 'DESC' ? -1 : 1;
  end();
  return () => {
    let first: Cell | undefined;
    let best: Value = null;
    return {
      add(row) {
        const rank = by === undefined ? null : (row.get(by) ?? null);
        if (first !== undefined && (rank === null || (best !== null && sign * compare(rank, best) >= 0))) return;
        first = row.cell(name) ?? null;
        best = rank;
      },
      result: () => first ?? null,
    };
  };
}

function randomSample({ args, property, random }: Operands): Reducer {
  const name = property();
  const size = readAtLeast(args, '<sample size>', 0);
  if (size > MAX_SAMPLE) fail('Sample size too large');
  return () => {
    const sample: Cell[] = [];
    let seen = 0;
    return {
      add(row) {
        const cell = row.cell(name);
        if (cell === undefined) return;
        const place = ++seen <= size ? seen - 1 : random.below(seen);
        if (place < size) sample[place] = cell;
      },
      result: () => listOf(sample),
    };
  };
}
