/*
 * A count-min sketch is `depth` rows of `width` 32-bit counters. An item has one counter in each row, which it may share
 * with others, so the least of them is its count or more. The rows follow a header, laid out as Redis saves them.
 */

import { RdbError } from '../../../rdb/format';
import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import type { RdbWriter } from '../../../rdb/writer';
import { Bytes } from '../../../support/bytes';
import type { Int64 } from '../../../support/numbers/int64';
import { murmur2 } from '../sketch/murmur2';
import { type Description, MAX_WORD, Sketch } from '../sketch/sketch';

const Header = { WIDTH: 0, DEPTH: 8, TOTAL_LOW: 16, TOTAL_HIGH: 20 } as const;
const COUNTERS = 24;
const COUNTER_BYTES = 4;

export interface Term {
  readonly sketch: CountMin;
  readonly weight: Int64;
}

export class CountMin extends Sketch {
  get width(): number {
    return this.number(Header.WIDTH);
  }

  get depth(): number {
    return this.number(Header.DEPTH);
  }

  /** The sum of all increments. It wraps at 64 bits. */
  private get total(): bigint {
    return BigInt.asIntN(64, (BigInt(this.word(Header.TOTAL_HIGH)) << 32n) | BigInt(this.word(Header.TOTAL_LOW)));
  }

  private set total(total: bigint) {
    this.setWord(Header.TOTAL_LOW, Number(BigInt.asUintN(32, total)));
    this.setWord(Header.TOTAL_HIGH, Number(BigInt.asUintN(32, total >> 32n)));
  }

  /** Returns false if it would be too large. */
  initialize(width: number, depth: number): boolean {
    if (!this.extend(COUNTERS + width * depth * COUNTER_BYTES)) return false;
    this.setNumber(Header.WIDTH, width);
    this.setNumber(Header.DEPTH, depth);
    return true;
  }

  count(item: Bytes): number {
    const { width, depth } = this;
    let least = MAX_WORD;
    for (let row = 0; row < depth; row++) least = Math.min(least, this.word(counterOf(item, row, width)));
    return least;
  }

  /** Returns the item's new count. Counters stop at MAX_WORD. */
  increase(item: Bytes, amount: Int64): number {
    const { width, depth } = this;
    const step = Number(amount);
    const low = this.word(Header.TOTAL_LOW) + step;
    if (low <= MAX_WORD) this.setWord(Header.TOTAL_LOW, low);
    else this.total += BigInt(amount);
    let least = MAX_WORD;
    for (let row = 0; row < depth; row++) {
      const at = counterOf(item, row, width);
      const count = Math.min(this.word(at) + step, MAX_WORD);
      this.setWord(at, count);
      least = Math.min(least, count);
    }
    return least;
  }

  /** Becomes a weighted sum of sketches of its shape. Returns false, having changed nothing, if a count wouldn't fit. */
  becomeSum(terms: readonly Term[]): boolean {
    const total = exactSum(terms, (sketch) => sketch.total);
    if (total < 0) return false;
    const weights = terms.map(({ weight }) => Number(weight));
    const fitsDoubles = weights.reduce((sum, weight) => sum + Math.abs(weight), 0) * MAX_WORD < 2 ** 53;
    const sums = Buffer.allocUnsafe(this.length - COUNTERS);
    for (let offset = 0; offset < sums.length; offset += COUNTER_BYTES) {
      const at = COUNTERS + offset;
      let sum = 0;
      if (fitsDoubles)
        for (let term = 0; term < terms.length; term++) sum += terms[term].sketch.word(at) * weights[term];
      else sum = Number(exactSum(terms, (sketch) => BigInt(sketch.word(at))));
      if (sum < 0 || sum > MAX_WORD) return false;
      sums.writeUInt32LE(sum, offset);
    }
    this.copyIn(COUNTERS, new Bytes(sums));
    this.total = total;
    return true;
  }

  describe(): Description {
    return [
      ['width', this.width],
      ['depth', this.depth],
      ['count', this.total],
    ];
  }

  load(fields: FieldReader): void {
    const [width, depth, total] = [Number(fields.integer()), Number(fields.integer()), fields.integer()];
    const counters = fields.string();
    const isSound = counters.length > 0 && counters.length === width * depth * COUNTER_BYTES;
    if (!isSound || !this.initialize(width, depth)) throw new RdbError('a count-min sketch is malformed');
    this.total = total;
    this.copyIn(COUNTERS, counters);
  }

  *save(fields: FieldWriter, writer: RdbWriter): Generator<void> {
    for (const value of [this.width, this.depth, this.total]) fields.integer(value);
    yield* this.saveBytes(fields, writer, COUNTERS, this.length - COUNTERS);
  }
}

function counterOf(item: Bytes, row: number, width: number): number {
  return COUNTERS + (row * width + (murmur2(item, row) % width)) * COUNTER_BYTES;
}

/** -1 if a step leaves the signed 64-bit integers, in which Redis works. */
function exactSum(terms: readonly Term[], countIn: (sketch: CountMin) => bigint): bigint {
  let sum = 0n;
  for (const { sketch, weight } of terms) {
    const product = countIn(sketch) * BigInt(weight);
    sum += product;
    if (BigInt.asIntN(64, product) !== product || BigInt.asIntN(64, sum) !== sum) return -1n;
  }
  return sum;
}
