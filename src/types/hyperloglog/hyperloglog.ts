/*
 * A HyperLogLog is a string, so its bytes are Redis's: "HYLL", 0 for dense or 1 for sparse, three spare bytes, the
 * last count (8 bytes, little-endian, its top bit set when stale), and the registers. Dense ones take 6 bits each.
 */
import { fail } from '../../support/errors';
import { REGISTERS } from './registers';
import { areSound, EMPTY_RUNS, raiseInRuns, visitRuns } from './sparse';

const MAGIC = Buffer.from('HYLL').readUInt32BE(0);
const FORM_AT = 4;
const COUNT_AT = 8;
const STALE_AT = 15;
const STALE = 0x80;
const HEADER_BYTES = 16;
const DENSE = 0;
const SPARSE = 1;
const DENSE_BYTES = HEADER_BYTES + (REGISTERS * 6) / 8;

/** A view of a stored sketch. Its header and dense registers change in place; sparse ones are copied when they change. */
export class HyperLogLog {
  /** Whether the stored bytes follow every change, as they do if they were dense from the start. */
  readonly changesInPlace: boolean;
  /** The header, and the registers too if they are dense. */
  private bytes: Buffer;
  private checkedRuns: Buffer | undefined = undefined;

  /** Empty, if there is nothing stored. */
  constructor(stored: Buffer | undefined) {
    this.changesInPlace = stored?.[FORM_AT] === DENSE;
    if (stored === undefined) {
      this.bytes = Buffer.alloc(HEADER_BYTES, 0);
      this.bytes.writeUInt32BE(MAGIC);
      this.bytes[FORM_AT] = SPARSE;
      this.checkedRuns = Buffer.from(EMPTY_RUNS);
      return;
    }
    const isValid = stored[FORM_AT] === SPARSE || (stored[FORM_AT] === DENSE && stored.length === DENSE_BYTES);
    if (!isValid || stored.length < HEADER_BYTES || stored.readUInt32BE(0) !== MAGIC) {
      fail('WRONGTYPE Key is not a valid HyperLogLog string value.');
    }
    this.bytes = stored;
  }

  get isDense(): boolean {
    return this.bytes[FORM_AT] === DENSE;
  }

  /** Undefined when stale. */
  get cachedCount(): bigint | undefined {
    return this.bytes[STALE_AT] & STALE ? undefined : this.bytes.readBigUInt64LE(COUNT_AT);
  }

  set cachedCount(count: bigint | undefined) {
    if (count === undefined) this.bytes[STALE_AT] |= STALE;
    else this.bytes.writeBigUInt64LE(BigInt.asUintN(64, count), COUNT_AT);
  }

  /** Of a sparse one. */
  get runs(): Buffer {
    if (this.checkedRuns !== undefined) return this.checkedRuns;
    const runs = this.bytes.subarray(HEADER_BYTES);
    if (!areSound(runs)) fail('INVALIDOBJ Corrupted HLL object detected');
    this.checkedRuns = runs;
    return runs;
  }

  /** Whether that changed anything. */
  raise(index: number, rank: number, maxSparseBytes: number): boolean {
    if (!this.isDense) {
      const { runs } = this;
      const raised = raiseInRuns(runs, index, rank, maxSparseBytes - HEADER_BYTES);
      if (raised !== undefined) {
        this.checkedRuns = raised;
        return raised !== runs;
      }
      this.makeDense();
    }
    if (this.register(index) >= rank) return false;
    this.setRegister(index, rank);
    return true;
  }

  /** Raises each of `maxima` to this sketch's register. */
  mergeInto(maxima: Uint8Array): Uint8Array {
    if (this.isDense) {
      for (let index = 0; index < REGISTERS; index++) maxima[index] = Math.max(maxima[index], this.register(index));
      return maxima;
    }
    visitRuns(this.runs, (rank, length, first) => {
      for (let index = first; rank > 0 && index < first + length; index++)
        maxima[index] = Math.max(maxima[index], rank);
    });
    return maxima;
  }

  makeDense(): void {
    if (this.isDense) return;
    const registers = this.mergeInto(new Uint8Array(REGISTERS));
    this.bytes = Buffer.concat([this.bytes.subarray(0, HEADER_BYTES)], DENSE_BYTES);
    this.bytes[FORM_AT] = DENSE;
    this.checkedRuns = undefined;
    for (let index = 0; index < REGISTERS; index++) this.setRegister(index, registers[index]);
  }

  toBuffer(): Buffer {
    return this.isDense ? this.bytes : Buffer.concat([this.bytes.subarray(0, HEADER_BYTES), this.runs]);
  }

  private register(index: number): number {
    const at = pairAt(index);
    return ((this.bytes[at] | (this.bytes[at + 1] << 8)) >> shiftIn(at, index)) & 63;
  }

  private setRegister(index: number, rank: number): void {
    const at = pairAt(index);
    const shift = shiftIn(at, index);
    this.bytes.writeUInt16LE((this.bytes.readUInt16LE(at) & ~(63 << shift)) | (rank << shift), at);
  }
}

/** Two bytes that hold the whole of a dense register. */
function pairAt(index: number): number {
  return Math.min(HEADER_BYTES + ((index * 6) >> 3), DENSE_BYTES - 2);
}

function shiftIn(pair: number, index: number): number {
  return index * 6 - (pair - HEADER_BYTES) * 8;
}
