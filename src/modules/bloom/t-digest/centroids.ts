/*
 * The arithmetic of a merging t-digest (Dunning and Ertl, 2019). A centroid stands for `weight` observations around its
 * mean. Centroids are heavy in the middle of the distribution and single at its ends, where accuracy matters most.
 *
 * Estimates interpolate between the centres of neighbours, except that a centroid of weight 1 is known exactly. The
 * order of the operations decides the last digit of a reply, so rearranging a formula here changes behaviour.
 */

import { sortedOrder } from './order';

/** In order of their means. */
export interface Centroids {
  readonly means: readonly number[];
  readonly weights: readonly number[];
  readonly total: number;
  readonly min: number;
  readonly max: number;
}

/** Sorts centroids, and joins neighbours wherever their place in the distribution allows the weight. */
export function compress(loose: Centroids, compression: number): Centroids {
  const { total } = loose;
  const normalizer = compression / (2 * Math.PI * total * Math.log(total));
  const means: number[] = [];
  const weights: number[] = [];
  let before = 0;
  for (const index of sortedOrder(loose.means)) {
    const last = means.length - 1;
    const [mean, weight] = [loose.means[index], loose.weights[index]];
    if (last >= 0) {
      const joined = weights[last] + weight;
      const [from, to] = [before / total, (before + joined) / total];
      if (joined * normalizer <= Math.min(from * (1 - from), to * (1 - to))) {
        const moved = means[last] + ((mean - means[last]) * weight) / joined;
        // Near the largest doubles the step overflows, though the mean itself can't.
        means[last] = Number.isFinite(moved)
          ? moved
          : between(means[last], weights[last] / joined, mean, weight / joined);
        weights[last] = joined;
        continue;
      }
      before += weights[last];
    }
    means.push(mean);
    weights.push(weight);
  }
  return { ...loose, means, weights };
}

/** The value that this fraction of the observations is below. */
export function quantile({ means, weights, total, min, max }: Centroids, fraction: number): number {
  const last = means.length - 1;
  if (last <= 0) return means[0] ?? Number.NaN;
  const rank = fraction * total;
  if (rank < 1) return min;
  if (weights[0] > 1 && rank < weights[0] / 2) return min + ((rank - 1) / (weights[0] / 2 - 1)) * (means[0] - min);
  if (rank > total - 1) return max;
  if (weights[last] > 2 && total - rank <= weights[last] / 2) {
    return max - ((total - rank - 1) / (weights[last] / 2 - 1)) * (max - means[last]);
  }
  let centre = weights[0] / 2;
  for (let left = 0; left < last; left++) {
    const right = left + 1;
    const gap = (weights[left] + weights[right]) / 2;
    if (centre + gap > rank) {
      const [fromLeft, toRight] = [rank - centre, centre + gap - rank];
      if (weights[left] === 1 && fromLeft < 0.5) return means[left];
      if (weights[right] === 1 && toRight <= 0.5) return means[right];
      return between(
        means[left],
        toRight - exactPart(weights[right]),
        means[right],
        fromLeft - exactPart(weights[left]),
      );
    }
    centre += gap;
  }
  return max;
}

/** The fraction of the observations that are below a value, with half of those that equal it. */
export function cdf({ means, weights, total, min, max }: Centroids, value: number): number {
  const last = means.length - 1;
  if (last < 0) return Number.NaN;
  if (value < min) return 0;
  if (value > max) return 1;
  if (last === 0) return min === max ? 0.5 : (value - min) / (max - min);
  if (value < means[0]) return tail(value - min, means[0] - min, weights[0]) / total;
  if (value > means[last]) return 1 - tail(max - value, max - means[last], weights[last]) / total;
  let before = 0;
  for (let left = 0; left < last; left++) {
    const right = left + 1;
    if (means[left] === value) {
      let equal = 0;
      for (let index = left; means[index] === value; index++) equal += weights[index];
      return (before + equal / 2) / total;
    }
    if (value < means[right]) {
      if (weights[left] === 1 && weights[right] === 1) return (before + 1) / total;
      const gap = (weights[left] + weights[right]) / 2 - exactPart(weights[left]) - exactPart(weights[right]);
      const base = before + weights[left] / 2 + exactPart(weights[left]);
      return (base + (gap * (value - means[left])) / (means[right] - means[left])) / total;
    }
    before += weights[left];
  }
  return 1 - 0.5 / total;
}

/** The mean of the observations between two fractions. */
export function trimmedMean({ means, weights, total }: Centroids, low: number, high: number): number {
  if (means.length === 1) return means[0];
  const [from, to] = [Math.floor(total * low), Math.ceil(total * high)];
  let [before, sum, count] = [0, 0, 0];
  for (let index = 0; index < means.length && before < to; index++) {
    const weight = weights[index];
    const kept = Math.min(to - before, weight - Math.min(Math.max(0, from - before), weight));
    sum += means[index] * kept;
    count += kept;
    before += weight;
  }
  return sum / count;
}

/** The weight on one side of a centroid's centre that is known to be at its mean. */
function exactPart(weight: number): number {
  return weight === 1 ? 0.5 : 0;
}

/** The weight within `distance` of an extreme, whose nearest centroid is `width` away. */
function tail(distance: number, width: number, weight: number): number {
  return distance === 0 ? 0.5 : 1 + (distance / width) * (weight / 2 - 1);
}

/** A weighted mean that rounding can't push outside its two values. */
function between(low: number, lowWeight: number, high: number, highWeight: number): number {
  return Math.max(low, Math.min((low * lowWeight + high * highWeight) / (lowWeight + highWeight), high));
}
