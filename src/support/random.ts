import { randomInt } from 'node:crypto';

/** A server's source of chance (sfc32). Given a seed, it makes key order, sampling and eviction repeatable. */
export class Random {
  private readonly state: Int32Array;

  constructor(seed?: number) {
    const word = (): number => randomInt(2 ** 32);
    this.state = Int32Array.from(seed === undefined ? [word(), word(), word(), 1] : [0, seed, seed / 2 ** 32, 1]);
    for (let round = 0; round < 15; round++) this.int32();
  }

  int32(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result;
  }

  /** In [0, 1). */
  fraction(): number {
    return (this.int32() >>> 0) / 2 ** 32;
  }

  /** An integer in [0, limit). */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }
}
