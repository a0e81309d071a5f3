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

/** Formats the median and range of the subject's ratio to Redis. Ratios are taken within a round, to cancel drift. */
export function ratioCell<Sample>(rounds: readonly Pair<Sample>[], figure: (sample: Sample) => number): string {
  const ratios = rounds.map(({ subject, redis }) => figure(subject) / figure(redis)).sort((a, b) => a - b);
  return `${median(ratios).toFixed(2)}x (${ratios[0].toFixed(2)}-${ratios[ratios.length - 1].toFixed(2)})`;
}

/** Formats the median of each server, as "subject / Redis". */
export function mediansCell<Sample>(
  rounds: readonly Pair<Sample>[],
  figure: (sample: Sample) => number,
  decimals: number,
): string {
  const format = (name: keyof Pair<Sample>): string =>
    median(rounds.map((round) => figure(round[name]))).toFixed(decimals);
  return `${format('subject')} / ${format('redis')}`;
}
