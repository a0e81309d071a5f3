/*
 * TinyLFU's count-min sketch (Einziger, Friedman and Manes): roughly how often each key has been used of late, whether
 * or not it is still held. A key has four 4-bit counters, shared with others, and its count is the least of them.
 * Every so often all counts are halved, so that old popularity fades.
 */
const MULTIPLIERS = Int32Array.of(0x9e3779b1, 0x85ebca6b, 0xc2b2ae35, 0x27d4eb2f);
const MAX_COUNT = 15;
const COUNTERS_PER_WORD = 8;
const WORDS_PER_KEY = 2;
const MIN_WORDS = 256;
/** The uses between halvings, for each key held. The paper has 10, which forgets sooner and hits less. */
const SAMPLE_PER_KEY = 20;
const MIN_SAMPLE = 100;

export class FrequencySketch {
  private words = new Int32Array(MIN_WORDS);
  private uses = 0;

  estimate(fingerprint: number): number {
    let least = MAX_COUNT;
    for (let row = 0; row < MULTIPLIERS.length; row++)
      least = Math.min(least, this.read(this.counterOf(fingerprint, row)));
    return least;
  }

  /** `keys` is how many are held. */
  count(fingerprint: number, keys: number): void {
    if (keys * WORDS_PER_KEY > this.words.length) this.grow();
    const least = this.estimate(fingerprint);
    if (least === MAX_COUNT) return;
    // A counter above the least has been inflated by other keys already.
    for (let row = 0; row < MULTIPLIERS.length; row++) {
      const counter = this.counterOf(fingerprint, row);
      if (this.read(counter) === least) this.words[counter >>> 3] += 1 << ((counter & 7) * 4);
    }
    if (++this.uses >= Math.max(MIN_SAMPLE, keys * SAMPLE_PER_KEY)) this.halve();
  }

  private counterOf(fingerprint: number, row: number): number {
    const mixed = Math.imul(fingerprint, MULTIPLIERS[row]);
    return (mixed ^ (mixed >>> 15)) & (this.words.length * COUNTERS_PER_WORD - 1);
  }

  private read(counter: number): number {
    return (this.words[counter >>> 3] >>> ((counter & 7) * 4)) & MAX_COUNT;
  }

  private halve(): void {
    const { words } = this;
    for (let at = 0; at < words.length; at++) words[at] = (words[at] >>> 1) & 0x77777777;
    this.uses >>= 1;
  }

  /** A key's counters are then in one half or the other, so both start as copies. */
  private grow(): void {
    const old = this.words;
    this.words = new Int32Array(old.length * 2);
    this.words.set(old);
    this.words.set(old, old.length);
  }
}
