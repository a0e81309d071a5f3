import { ELEMENT_BYTES, readElements, roundToElement } from '../../../storage/vectors/elements';
import { encodeInPlace, type Metric, type Vector } from '../../../storage/vectors/encoding';
import { SlotHeap } from '../../../storage/vectors/slot-heap';
import { MAX_M, MIN_M, type SearchOptions, VectorIndex as Store } from '../../../storage/vectors/vector-index';
import { fail } from '../../../support/errors';
import { Int32List } from '../../../support/int32-list';
import type { Neighbour, Renumbering, VectorIndex } from '../index/contents';
import { type DocumentId, END, type Matcher } from '../matching/matcher';
import type { Nearest, VectorRange } from '../query/syntax';
import type { VectorField } from '../schema/schema';
import { readTuning } from './vector-tuning';

const METRICS: Readonly<Record<VectorField['metric'], Metric>> = { L2: 'l2', IP: 'ip', COSINE: 'cosine' };
const NONE = -1;
/** About how many vectors a walk of the graph measures for each that it keeps. */
const WALK_COST = 20;

/** A document may have several vectors, and is as near as the nearest of them. */
export class Vectors implements VectorIndex {
  private readonly store: Store;
  /** Making an array for each vector would cost more than the rest of adding it to a FLAT field. */
  private readonly scratch: Float32Array | Float64Array;
  /** By document: the start of a chain of its vectors. */
  private firstVector = new Int32List();
  /** These two are by vector. */
  private readonly nextVector = new Int32List();
  private readonly owners = new Int32List();

  constructor(private readonly field: VectorField) {
    const { dimensions, metric, element, graph } = field;
    this.scratch = element === 'FLOAT64' ? new Float64Array(dimensions) : new Float32Array(dimensions);
    this.store = new Store(
      { dimension: dimensions, metric: METRICS[metric], storage: element === 'FLOAT64' ? 'float64' : 'float32' },
      graph && Math.min(MAX_M, Math.max(MIN_M, graph.m)),
      { isNeverCloned: true },
    );
  }

  get bytes(): number {
    return this.store.ownBytes + 4 * this.firstVector.length + 8 * this.owners.length;
  }

  add(id: DocumentId, values: readonly (Buffer | readonly number[])[]): void {
    while (this.firstVector.length <= id) this.firstVector.push(NONE);
    for (const value of values) {
      const vector = this.store.add(this.encode(value), this.field.graph?.efConstruction);
      if (vector === this.owners.length) {
        this.owners.push(0);
        this.nextVector.push(0);
      }
      this.owners.set(vector, id);
      this.nextVector.set(vector, this.firstVector.get(id));
      this.firstVector.set(id, vector);
    }
  }

  remove(id: DocumentId): void {
    if (this.firstOf(id) === NONE) return;
    for (let vector = this.firstOf(id); vector !== NONE; vector = this.nextVector.get(vector))
      this.store.remove(vector);
    this.firstVector.set(id, NONE);
  }

  renumber(ids: Renumbering): void {
    const firstVector = new Int32List();
    for (let id = 1; id < this.firstVector.length; id++) {
      if (!(ids[id] > 0)) this.remove(id);
      if (this.firstOf(id) === NONE) continue;
      while (firstVector.length < ids[id]) firstVector.push(NONE);
      firstVector.push(this.firstOf(id));
      for (let vector = this.firstOf(id); vector !== NONE; vector = this.nextVector.get(vector))
        this.owners.set(vector, ids[id]);
    }
    this.firstVector = firstVector;
  }

  nearest(query: Nearest, among: Matcher | undefined): Neighbour[] {
    const target = this.targetOf(query);
    const { graph } = this.field;
    const { ef = graph?.efRuntime ?? 0, policy } = readTuning(query, among !== undefined);
    const { count } = query;
    if (count < 1) return [];
    if (among === undefined) return this.search(target, count, { ef });

    const candidates = this.candidatesIn(among);
    // The fewer of the vectors a walk may keep, the farther it has to go.
    const walkCost = (WALK_COST * Math.max(count, ef) * this.store.size) / candidates.length;
    if (graph === undefined || policy === 'ADHOC_BF' || candidates.length <= walkCost)
      return this.measure(target, count, candidates);
    const isCandidate = new Uint8Array(this.owners.length);
    for (let at = 0; at < candidates.length; at++) {
      for (let vector = this.firstOf(candidates[at]); vector !== NONE; vector = this.nextVector.get(vector))
        isCandidate[vector] = 1;
    }
    return this.search(target, count, { ef, accepts: (vector) => isCandidate[vector] === 1 });
  }

  within(query: VectorRange): Neighbour[] {
    const target = this.targetOf(query);
    const { radius } = query;
    if (radius < 0) refuse(`negative radius (${Number(radius.toPrecision(6))}) given in a range query`);
    readTuning(query, false);
    return this.byDocument(this.store.within(target, this.field.element === 'FLOAT64' ? radius : Math.fround(radius)));
  }

  /** The matches that have a vector. */
  private candidatesIn(among: Matcher): Int32Array {
    const ids = new Int32Array(Math.min(among.estimate, this.store.size));
    let count = 0;
    for (let id = among.seek(1); id !== END; id = among.seek(id + 1)) if (this.firstOf(id) !== NONE) ids[count++] = id;
    return ids.subarray(0, count);
  }

  private search(target: Vector, count: number, options: SearchOptions): Neighbour[] {
    // Some of the nearest vectors may belong to the same document.
    for (let wanted = count; ; wanted *= 4) {
      const vectors = this.store.nearest(target, wanted, options);
      const documents = this.byDocument(vectors);
      if (documents.length >= count || vectors.length < wanted) return documents.slice(0, count);
    }
  }

  private measure(target: Vector, count: number, candidates: Int32Array): Neighbour[] {
    const distanceTo = this.store.distancesFrom(target);
    const kept = new SlotHeap();
    for (const id of candidates) {
      let distance = Infinity;
      for (let vector = this.firstOf(id); vector !== NONE; vector = this.nextVector.get(vector))
        distance = Math.min(distance, distanceTo(vector));
      kept.offer(id, distance, count);
    }
    return kept
      .drain()
      .map(({ slot, distance }) => ({ id: slot, distance }))
      .sort(nearestFirst);
  }

  /** @param vectors The nearest first. */
  private byDocument(vectors: readonly Neighbour[]): Neighbour[] {
    const documents = new Map<DocumentId, Neighbour>();
    for (const { id: vector, distance } of vectors) {
      const id = this.owners.get(vector);
      if (!documents.has(id)) documents.set(id, { id, distance });
    }
    return [...documents.values()].sort(nearestFirst);
  }

  private firstOf(id: DocumentId): number {
    return id < this.firstVector.length ? this.firstVector.get(id) : NONE;
  }

  private targetOf({ blob }: Nearest | VectorRange): Vector {
    const expected = this.field.dimensions * ELEMENT_BYTES[this.field.element];
    if (blob.length !== expected)
      refuse(`query vector blob size (${blob.length}) does not match index's expected size (${expected}).`);
    return this.encode(blob);
  }

  /** Good until the next call. */
  private encode(value: Buffer | readonly number[]): Vector {
    const {
      field: { element },
      scratch,
    } = this;
    if (!Buffer.isBuffer(value)) scratch.set(value.map((number) => roundToElement(number, element)));
    else if (ELEMENT_BYTES[element] === scratch.BYTES_PER_ELEMENT) new Uint8Array(scratch.buffer).set(value);
    else scratch.set(readElements(value, element));
    return encodeInPlace(this.store.space, scratch);
  }
}

function nearestFirst(a: Neighbour, b: Neighbour): number {
  return a.distance - b.distance || a.id - b.id;
}

function refuse(reason: string): never {
  return fail(`Error parsing vector similarity query: ${reason}`);
}
