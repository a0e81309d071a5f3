/*
 * Finds the keys with the most weight in an endless run of them, in bounded memory. It is the Space-Saving algorithm,
 * with its evictions made in batches so that it needs no heap.
 *
 * Each key has an exact tally from when it was last admitted. When the table is full, the lighter half is dropped, and
 * `mostDropped` records the most that any absent key can have had. A newcomer is ranked as if it had that much already,
 * so a heavy key that starts late still displaces the others. Only the exact part is reported: a figure is never too
 * high, and is too low by at most the total weight divided by `kept`.
 */

interface Tally {
  weight: number;
  /** The most that it can have had before it was admitted. */
  readonly missed: number;
}

export class HeaviestKeys {
  /** The weight of every key, dropped or not. */
  total = 0;
  private tallies = new Map<string, Tally>();
  private mostDropped = 0;

  /** It holds at most twice `kept` keys. */
  constructor(private readonly kept: number) {}

  add(key: string, weight: number): void {
    this.total += weight;
    const tally = this.tallies.get(key);
    if (tally !== undefined) {
      tally.weight += weight;
      return;
    }
    if (this.tallies.size === 2 * this.kept) this.dropLighterHalf();
    this.tallies.set(key, { weight, missed: this.mostDropped });
  }

  /** Heaviest first. */
  top(count: number): [key: string, weight: number][] {
    const ranked = [...this.tallies].sort(([, a], [, b]) => b.weight - a.weight);
    return ranked.slice(0, count).map(([key, { weight }]) => [key, weight]);
  }

  private dropLighterHalf(): void {
    const ranked = [...this.tallies].sort(([, a], [, b]) => upperBound(b) - upperBound(a));
    this.mostDropped = upperBound(ranked[this.kept][1]);
    this.tallies = new Map(ranked.slice(0, this.kept));
  }
}

function upperBound({ weight, missed }: Tally): number {
  return weight + missed;
}
