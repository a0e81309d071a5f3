/*
 * A t-digest is a header and a fixed number of nodes, each a mean and a weight. The merged nodes come first, in order.
 * Observations are appended after them, and all are compressed together when the nodes run out or an estimate is wanted.
 */

import { RdbError } from '../../../rdb/format';
import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { type Description, Sketch } from '../sketch/sketch';
import { type Centroids, compress } from './centroids';

const Header = {
  COMPRESSION: 0,
  MIN: 8,
  MAX: 16,
  NODES: 24,
  WEIGHT: 32,
  MERGED_NODES: 40,
  MERGED_WEIGHT: 48,
  COMPRESSIONS: 56,
} as const;
const NODES = 64;
const NODE_BYTES = 16;
const WEIGHT_IN_NODE = 8;
/** What Redis's own header takes, for TDIGEST.INFO. */
const REPORTED_HEADER_BYTES = 80;
/** Weights are replied as signed 64-bit integers. */
export const WEIGHT_LIMIT = 2 ** 63;
/** Nodes are sorted on the JavaScript heap, which this bounds. */
const MAX_COMPRESSION = 1_000_000;
const MALFORMED = 'a t-digest is malformed';

export class TDigest extends Sketch {
  get compression(): number {
    return this.number(Header.COMPRESSION);
  }

  get min(): number {
    return this.number(Header.MIN);
  }

  get max(): number {
    return this.number(Header.MAX);
  }

  /** How many observations it has seen. */
  get weight(): number {
    return this.number(Header.WEIGHT);
  }

  get isCompressed(): boolean {
    return this.number(Header.NODES) === this.number(Header.MERGED_NODES);
  }

  /** Returns false if it would be too large. */
  initialize(compression: number): boolean {
    if (compression > MAX_COMPRESSION || !this.extend(NODES + capacityFor(compression) * NODE_BYTES)) return false;
    this.setNumber(Header.COMPRESSION, compression);
    this.reset();
    return true;
  }

  reset(): void {
    this.setNumber(Header.MIN, Number.MAX_VALUE);
    this.setNumber(Header.MAX, -Number.MAX_VALUE);
    for (let field = Header.NODES; field < NODES; field += 8) this.setNumber(field, 0);
  }

  add(mean: number, weight: number): void {
    if (this.number(Header.NODES) >= capacityFor(this.compression) - 1) this.compress();
    const nodes = this.number(Header.NODES);
    if (mean < this.min) this.setNumber(Header.MIN, mean);
    if (mean > this.max) this.setNumber(Header.MAX, mean);
    this.setNumber(Header.NODES, nodes + 1);
    this.setNumber(Header.WEIGHT, this.weight + weight);
    this.setNode(nodes, mean, weight);
  }

  compress(): void {
    if (this.isCompressed) return;
    this.store(this.centroids());
    this.addToCount(Header.COMPRESSIONS, 1);
  }

  /** What it would hold once compressed. */
  centroids(): Centroids {
    const means: number[] = [];
    const weights: number[] = [];
    const end = NODES + this.number(Header.NODES) * NODE_BYTES;
    for (let node = NODES; node < end; node += NODE_BYTES) {
      means.push(this.number(node));
      weights.push(this.number(node + WEIGHT_IN_NODE));
    }
    const centroids = { means, weights, total: this.weight, min: this.min, max: this.max };
    return this.isCompressed ? centroids : compress(centroids, this.compression);
  }

  describe(): Description {
    const capacity = capacityFor(this.compression);
    const [mergedNodes, mergedWeight] = [this.number(Header.MERGED_NODES), this.number(Header.MERGED_WEIGHT)];
    return [
      ['Compression', this.compression],
      ['Capacity', capacity],
      ['Merged nodes', mergedNodes],
      ['Unmerged nodes', this.number(Header.NODES) - mergedNodes],
      ['Merged weight', BigInt(mergedWeight)],
      ['Unmerged weight', BigInt(this.weight - mergedWeight)],
      ['Observations', BigInt(this.weight)],
      ['Total compressions', this.number(Header.COMPRESSIONS)],
      ['Memory usage', REPORTED_HEADER_BYTES + capacity * NODE_BYTES],
    ];
  }

  load(fields: FieldReader): void {
    const [compression, min, max] = [fields.double(), fields.double(), fields.double()];
    const [capacity, merged, unmerged, compressions] = Array.from({ length: 4 }, () => Number(fields.integer()));
    const [statedWeight, unmergedWeight] = [fields.double(), fields.double()];
    const hasShape = Number.isInteger(compression) && compression > 0 && capacity === capacityFor(compression);
    if (!hasShape || merged >= capacity || !this.initialize(compression)) throw new RdbError(MALFORMED);
    const readColumn = (): number[] => {
      const values: number[] = [];
      while (values.length < merged) values.push(fields.double());
      return values;
    };
    const [means, weights] = [readColumn(), readColumn()];
    if (merged === 0 && unmerged === 1 && unmergedWeight === 1) {
      // Redis doesn't merge a lone observation, and so saves no node for it. The extremes tell what it was.
      means.push(min);
      weights.push(1);
    } else if (unmerged !== 0 || unmergedWeight !== 0) {
      throw new RdbError(MALFORMED);
    }
    const centroids = { means, weights, total: statedWeight + unmergedWeight, min, max };
    if (!isSound(centroids)) throw new RdbError(MALFORMED);
    this.store(centroids);
    if (means.length > 0) {
      this.setNumber(Header.MIN, min);
      this.setNumber(Header.MAX, max);
    }
    this.addToCount(Header.COMPRESSIONS, compressions);
  }

  /** A dump holds merged nodes only. */
  *save(fields: FieldWriter): Generator<void> {
    const { means, weights, total, min, max } = this.centroids();
    const compressions = this.number(Header.COMPRESSIONS) + Number(!this.isCompressed);
    for (const value of [this.compression, min, max]) fields.double(value);
    for (const value of [capacityFor(this.compression), means.length, 0, compressions]) fields.integer(value);
    for (const value of [total, 0, ...means, ...weights]) fields.double(value);
    yield;
  }

  private store({ means, weights, total }: Centroids): void {
    for (let index = 0; index < means.length; index++) this.setNode(index, means[index], weights[index]);
    for (const field of [Header.NODES, Header.MERGED_NODES]) this.setNumber(field, means.length);
    for (const field of [Header.WEIGHT, Header.MERGED_WEIGHT]) this.setNumber(field, total);
  }

  private setNode(index: number, mean: number, weight: number): void {
    this.setNumber(NODES + index * NODE_BYTES, mean);
    this.setNumber(NODES + index * NODE_BYTES + WEIGHT_IN_NODE, weight);
  }
}

/** Several times the nodes that compression can leave, so there is always room after it. */
function capacityFor(compression: number): number {
  return 6 * compression + 10;
}

function isSound({ means, weights, total, min, max }: Centroids): boolean {
  const sum = weights.reduce((sum, weight) => sum + weight, 0);
  return (
    Number.isFinite(min) &&
    Number.isFinite(max) &&
    means.every((mean, index) => mean >= (means[index - 1] ?? min) && mean <= max) &&
    weights.every((weight) => Number.isInteger(weight) && weight > 0) &&
    Number.isInteger(total) &&
    total < WEIGHT_LIMIT &&
    // Past 2^53, sums are rounded.
    Math.abs(total - sum) <= sum * 2 ** -40
  );
}
