import type { Pages } from '../../storage/pages';
import { encodeVector, type Storage, type Vector, vectorBytes } from '../../storage/vectors/encoding';
import { type VectorId, VectorIndex } from '../../storage/vectors/vector-index';
import { Bytes } from '../../support/bytes';
import { Collection, type Surroundings } from '../../types/collection';
import type { LargeForm } from '../../types/large-forms';
import { Elements } from './elements';
import type { Projection } from './projection';

export const MIN_M = 4;
/** Loading a set keeps a `Map` of its nodes, and that holds 2^24 at most. */
const MAX_ELEMENTS = 16_000_000;
const MAX_INDEX_BYTES = 2 ** 33;
/** A link's target and length, twice over since the ground layer has 2M of them. */
const NODE_BYTES_PER_M = 16;
/** This object, and those of its trees. */
const OBJECT_BYTES = 900;

export type Quantization = Exclude<Storage, 'float64'>;

/** What a set's first element fixes. */
export interface Shape {
  /** After any projection. */
  readonly dimension: number;
  readonly quantization: Quantization;
  readonly m: number;
  readonly projection: Projection | undefined;
}

/** How many sets each server has made. */
const setsMade = new WeakMap<Surroundings, number>();

/** A vector set. It has no small form, since even one element has a place in the graph. */
export class VectorSet extends Collection<Contents> {
  get size(): number {
    return this.large?.index.size ?? 0;
  }

  get encoding(): string {
    return 'raw';
  }

  /** Only a new value lacks them, until it is initialised. */
  get contents(): Contents {
    return this.large as Contents;
  }

  initialize(shape: Shape): Contents {
    const { environment } = this;
    const uid = setsMade.get(environment) ?? 0;
    setsMade.set(environment, uid + 1);
    this.setLarge(new Contents(shape, uid, environment.createPages()));
    return this.contents;
  }
}

export class Contents implements LargeForm {
  readonly index: VectorIndex;
  readonly elements: Elements;
  /** For VINFO: Redis numbers its nodes, and makes a new one for each VADD. */
  nodesMade: number;

  /** Given an `original`, it starts as a copy of that. */
  constructor(
    readonly shape: Shape,
    readonly uid: number,
    readonly pages: Pages,
    original?: Contents,
  ) {
    const { dimension, quantization, m } = shape;
    this.index = original?.index.clone() ?? new VectorIndex({ dimension, metric: 'cosine', storage: quantization }, m);
    this.elements = new Elements(pages, original?.elements);
    this.nodesMade = original?.nodesMade ?? 0;
  }

  get ownBytes(): number {
    const projectionBytes = this.shape.projection?.weights.byteLength ?? 0;
    return OBJECT_BYTES + this.index.ownBytes + this.elements.ownBytes + projectionBytes;
  }

  /** The most elements that it may hold. */
  get capacity(): number {
    const nodeBytes = vectorBytes(this.index.space) + NODE_BYTES_PER_M * this.shape.m;
    return Math.min(MAX_ELEMENTS, Math.floor(MAX_INDEX_BYTES / nodeBytes));
  }

  encode(numbers: ArrayLike<number>): Vector {
    return encodeVector(this.index.space, numbers);
  }

  add(name: Bytes, vector: Vector, effort: number): VectorId {
    const id = this.index.add(vector, effort);
    this.elements.add(id, name);
    this.nodesMade++;
    return id;
  }

  /** Gives an element another vector, and so new links. Returns its id, which may have changed. */
  move(id: VectorId, vector: Vector, effort: number): VectorId {
    const name = this.elements.nameOf(id).clone();
    const attributes = this.elements.attributesOf(id)?.clone();
    this.remove(id);
    const newId = this.add(name, vector, effort);
    if (attributes !== undefined) this.elements.setAttributes(newId, attributes);
    return newId;
  }

  remove(id: VectorId): void {
    this.index.remove(id);
    this.elements.remove(id);
  }

  clone(pages: Pages): Contents {
    return new Contents(this.shape, this.uid, pages, this);
  }

  release(): void {
    this.elements.release();
  }
}

/** A window on the same memory. */
export function asBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Bytes {
  return new Bytes(Buffer.from(buffer, byteOffset, byteLength));
}
