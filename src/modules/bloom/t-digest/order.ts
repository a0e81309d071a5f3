/** In comparisons. The base covers the worst case at a compression of 200, and the rest an ordinary case at any. */
const Budget = { BASE: 2 ** 20, PER_VALUE: 48 } as const;

/**
 * The indexes of `means`, sorted. The order of equal means decides which centroids are joined, and so shows in estimates.
 * A quicksort with Lomuto's partition around the middle element gives the estimates that Redis does. That is quadratic on
 * long runs of equal values, so past a budget the built-in sort finishes the job.
 */
export function sortedOrder(means: readonly number[]): number[] {
  const order = means.map((_, index) => index);
  const swap = (first: number, second: number): void => {
    const kept = order[first];
    order[first] = order[second];
    order[second] = kept;
  };
  let budget = Budget.BASE + Budget.PER_VALUE * means.length;
  const pending: [first: number, last: number][] = [[0, means.length - 1]];
  for (let range = pending.pop(); range !== undefined; range = pending.pop()) {
    const [first, last] = range;
    if (last - first < 2) {
      if (last > first && means[order[first]] > means[order[last]]) swap(first, last);
      continue;
    }
    budget -= last - first;
    if (budget < 0) return order.sort((a, b) => means[a] - means[b]);
    swap((first + last) >>> 1, last);
    const pivot = means[order[last]];
    let boundary = first;
    for (let at = first; at < last; at++) if (means[order[at]] < pivot) swap(boundary++, at);
    swap(boundary, last);
    pending.push([first, boundary - 1], [boundary + 1, last]);
  }
  return order;
}
