import type { Pair } from './suite';

/**
 * Measures each contender once a round. The order rotates, so that neither a machine that drifts nor the
 * after-effects of the previous run favour one of them.
 */
export async function interleave<Name extends string, Contender, Sample>(
  rounds: number,
  contenders: Readonly<Record<Name, Contender>>,
  measure: (contender: Contender) => Promise<Sample>,
): Promise<Record<Name, Sample>[]> {
  const names = Object.keys(contenders) as Name[];
  const results: Record<Name, Sample>[] = [];
  for (let round = 0; round < rounds; round++) {
    const samples = {} as Record<Name, Sample>;
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      samples[name] = await measure(contenders[name]);
    }
    results.push(samples);
  }
  return results;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** Three significant digits, or all of those before the point. */
function format(figure: number): string {
  return Math.abs(figure) >= 99.95 ? figure.toFixed(0) : figure.toPrecision(3);
}

function printedMedians<Sample>(rounds: readonly Pair<Sample>[], figure: (sample: Sample) => number): Pair<string> {
  const of = (name: keyof Pair<Sample>): string => format(median(rounds.map((round) => figure(round[name]))));
  return { subject: of('subject'), redis: of('redis') };
}

/** Formats the median of each server, as "subject / Redis". */
export function mediansCell<Sample>(rounds: readonly Pair<Sample>[], figure: (sample: Sample) => number): string {
  const { subject, redis } = printedMedians(rounds, figure);
  return `${subject} / ${redis}`;
}

/** Formats the subject's ratio to Redis, then the two medians. The ratio is that of the figures as they are printed. */
export function comparisonCells<Sample>(rounds: readonly Pair<Sample>[], figure: (sample: Sample) => number): string[] {
  const { subject, redis } = printedMedians(rounds, figure);
  return [`${(Number(subject) / Number(redis)).toFixed(2)}x`, mediansCell(rounds, figure)];
}

/** Formats the lowest and highest ratio within a round. A single round has no spread to show. */
export function spreadCell<Sample>(rounds: readonly Pair<Sample>[], figure: (sample: Sample) => number): string {
  const ratios = rounds.map(({ subject, redis }) => figure(subject) / figure(redis));
  return rounds.length === 1 ? '' : `${Math.min(...ratios).toFixed(2)}-${Math.max(...ratios).toFixed(2)}`;
}
