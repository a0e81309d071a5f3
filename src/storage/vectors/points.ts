import { DirectRows } from './direct-rows';
import { INT8_STEPS, type Space, type Vector, vectorBytes } from './encoding';
import { type Kernel, type KernelName, type Kernels, LEFT, plainKernels, RIGHT, STEP } from './kernels';
import { Rows } from './rows';
import { fastestKernels, newMachine } from './simd-kernels';

const { fround } = Math;

/** Shorter vectors gain nothing from SIMD, and the plain loops round as Redis does. */
const MIN_SIMD_DIMENSION = 16;
/** A block copy needs a view, which is garbage, so up to this size a loop is quicker. */
const MAX_LOOPED_BYTES = 128;
const CACHE_LINE_WORDS = 16;
/** The processor fetches the rest of a longer row by itself, once it sees it being read in order. */
const MAX_WARMED_WORDS = 8 * CACHE_LINE_WORDS;
/** From this size, an index is worth the address space of a WebAssembly memory. */
const MIN_DIRECT_BYTES = 1 << 20;

/** A row's words. */
const NORM = 0;
const RANGE = 1;
const COMPONENTS = 2;

/**
 * An index's vectors, each in a numbered slot, and the distances to them from one that has been aimed at. The aim is
 * kept in a scratch buffer, so it lasts only until any index takes another.
 */
export class Points {
  rows: Rows | DirectRows;
  /** Only keeps the compiler from dropping the reads in `warm`. */
  warmed = 0;
  private readonly paddedBytes: number;
  private readonly rightWords: Int32Array;
  private kernel: Kernel;
  /** `rows`, while they are of that kind. */
  private direct: DirectRows | undefined;
  private readonly shared: Kernels;
  private aimedRange = 0;

  /** @param mayGoDirect Whether large vectors may move to `DirectRows`, which rules out `copyFrom`. */
  constructor(
    private readonly space: Space,
    private mayGoDirect = false,
  ) {
    this.paddedBytes = 4 * Math.ceil(vectorBytes(space) / 4);
    this.rows = new Rows(COMPONENTS + this.paddedBytes / 4);
    this.shared = space.dimension < MIN_SIMD_DIMENSION ? plainKernels() : fastestKernels();
    this.mayGoDirect &&= space.dimension >= MIN_SIMD_DIMENSION;
    const { scratch, loops } = this.shared;
    this.rightWords = new Int32Array(scratch.buffer, RIGHT);
    this.kernel = loops[kernelFor(space)];
  }

  push(vector: Vector): number {
    this.check(vector);
    this.makeRoom();
    const slot = this.rows.push();
    const { bytes, floats } = this.rows.edit(slot);
    const start = this.rows.start(slot);
    floats[start + NORM] = vector.norm;
    floats[start + RANGE] = vector.range;
    bytes.set(vector.bytes, 4 * (start + COMPONENTS));
    return slot;
  }

  replaceWithLast(slot: number): void {
    const { direct } = this;
    this.rows.replaceWithLast(slot);
    if (direct !== undefined && 2 * direct.count < direct.peak) this.moveTo(undefined);
  }

  copyFrom({ rows }: Points): void {
    if (!(this.rows instanceof Rows && rows instanceof Rows)) throw new TypeError("direct rows can't be shared");
    this.rows.copyFrom(rows);
  }

  get(slot: number): Vector {
    const { floats } = this.rows.read(slot);
    const start = this.rows.start(slot);
    const bytes = this.components(slot).slice(0, vectorBytes(this.space));
    return { bytes, norm: floats[start + NORM], range: floats[start + RANGE] };
  }

  aim(vector: Vector): void {
    this.check(vector);
    this.aimWith(vector.bytes, vector.range);
  }

  aimAt(slot: number): void {
    const { direct } = this;
    if (direct === undefined) this.aimWith(this.components(slot), this.rangeOf(slot));
    else {
      direct.page.words.copyWithin(LEFT, direct.start(slot) + COMPONENTS, direct.start(slot + 1));
      this.aimedRange = this.rangeOf(slot);
    }
  }

  /** Starts to bring a vector into the processor's cache, so that the misses for several overlap. */
  warm(slot: number): void {
    const { words } = this.rows.read(slot);
    const start = this.rows.start(slot);
    const end = start + Math.min(this.rows.width, MAX_WARMED_WORDS);
    let seen = words[end - 1];
    for (let at = start; at < end; at += CACHE_LINE_WORDS) seen |= words[at];
    this.warmed = seen & 1;
  }

  /** Never NaN, which has no place in an order: such a vector is infinitely far away. */
  distanceTo(slot: number): number {
    const { direct } = this;
    if (direct === undefined) this.copyToRight(slot);
    const right = direct === undefined ? RIGHT : 4 * (direct.start(slot) + COMPONENTS);
    const distance = this.distanceFor(this.kernel(this.paddedBytes, right), slot);
    return Number.isNaN(distance) ? Infinity : distance;
  }

  /** An index that once fails to get a memory, or outgrows it, stays in pages. */
  private makeRoom(): void {
    const { count } = this.rows;
    if (!this.mayGoDirect || (this.direct === undefined && count * this.paddedBytes < MIN_DIRECT_BYTES)) return;
    const direct = this.direct ?? this.newDirectRows();
    this.mayGoDirect = direct?.reserve(count + 1) ?? false;
    const wanted = this.mayGoDirect ? direct : undefined;
    if (wanted !== this.direct) this.moveTo(wanted);
  }

  private newDirectRows(): DirectRows | undefined {
    const machine = newMachine();
    return machine && new DirectRows(machine, COMPONENTS, this.paddedBytes);
  }

  /** Without `direct`, to pages. */
  private moveTo(direct: DirectRows | undefined): void {
    const width = COMPONENTS + this.paddedBytes / 4;
    const [from, to] = [this.rows, direct ?? new Rows(width)];
    for (let slot = 0; slot < from.count; slot++) {
      const start = from.start(slot);
      to.edit(to.push()).words.set(from.read(slot).words.subarray(start, start + width), to.start(slot));
    }
    this.rows = to;
    this.direct = direct;
    this.kernel = (direct?.machine ?? this.shared).loops[kernelFor(this.space)];
  }

  private aimWith(bytes: Uint8Array, range: number): void {
    const { scratch } = this.shared;
    // An index has one dimension, so in its own memory the zeros after the aim are never written over.
    (this.direct?.page.bytes ?? scratch).set(bytes, LEFT);
    for (let at = bytes.length; at % STEP !== 0; at++) scratch[LEFT + at] = scratch[RIGHT + at] = 0;
    this.aimedRange = range;
  }

  private copyToRight(slot: number): void {
    if (this.paddedBytes > MAX_LOOPED_BYTES) {
      this.shared.scratch.set(this.components(slot), RIGHT);
      return;
    }
    const from = this.rows.read(slot).words;
    const to = this.rightWords;
    const start = this.rows.start(slot) + COMPONENTS;
    const count = this.paddedBytes >> 2;
    for (let at = 0; at < count; at++) to[at] = from[start + at];
  }

  private distanceFor(sum: number, slot: number): number {
    const { storage, metric, dimension } = this.space;
    if (metric === 'l2') return sum;
    if (storage === 'float64') return 1 - sum;
    if (storage === 'float32') return fround(1 - sum);
    if (storage === 'binary') return fround((2 * sum) / dimension);
    const scale = fround(fround(this.aimedRange / INT8_STEPS) * fround(this.rangeOf(slot) / INT8_STEPS));
    return Math.min(2, Math.max(0, fround(1 - fround(fround(sum) * scale))));
  }

  private components(slot: number): Uint8Array {
    return new Uint8Array(this.rows.read(slot).buffer, 4 * (this.rows.start(slot) + COMPONENTS), this.paddedBytes);
  }

  private rangeOf(slot: number): number {
    return this.rows.read(slot).floats[this.rows.start(slot) + RANGE];
  }

  private check({ bytes }: Vector): void {
    if (bytes.length !== vectorBytes(this.space)) throw new RangeError('the vector is from another space');
  }
}

function kernelFor({ storage, metric }: Space): KernelName {
  if (storage === 'binary') return 'hamming';
  if (storage === 'int8') return 'dot8';
  if (storage === 'float32') return metric === 'l2' ? 'squares32' : 'dot32';
  return metric === 'l2' ? 'squares64' : 'dot64';
}
