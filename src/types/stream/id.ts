import type { Int64 } from '../../support/numbers/int64';

const UINT64_MAX = 2n ** 64n - 1n;

/** Gives an unsigned 64-bit value its one form: a number wherever that is exact. */
export function narrow(value: bigint): Int64 {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

/** Of two halves, as a signed number that wraps around at 64 bits. */
export function difference(a: Int64, b: Int64): Int64 {
  return typeof a === 'number' && typeof b === 'number' ? a - b : BigInt.asIntN(64, BigInt(a) - BigInt(b));
}

function plusOne(value: Int64): Int64 {
  return typeof value === 'number' && value < Number.MAX_SAFE_INTEGER ? value + 1 : BigInt(value) + 1n;
}

function minusOne(value: Int64): Int64 {
  return typeof value === 'number' ? value - 1 : narrow(value - 1n);
}

/** Two unsigned 64-bit halves. As with any Int64, a half is a bigint only beyond 2^53. */
export class StreamId {
  static readonly MIN = new StreamId(0, 0);
  static readonly MAX = new StreamId(UINT64_MAX, UINT64_MAX);

  constructor(
    readonly ms: Int64,
    readonly seq: Int64,
  ) {}

  get isZero(): boolean {
    return this.ms === 0 && this.seq === 0;
  }

  equals(other: StreamId): boolean {
    return this.ms === other.ms && this.seq === other.seq;
  }

  isBefore(other: StreamId): boolean {
    return this.ms === other.ms ? this.seq < other.seq : this.ms < other.ms;
  }

  isAfter(other: StreamId): boolean {
    return other.isBefore(this);
  }

  /** Undefined after the greatest id. */
  next(): StreamId | undefined {
    if (typeof this.seq === 'number' || this.seq < UINT64_MAX) return new StreamId(this.ms, plusOne(this.seq));
    return this.ms === UINT64_MAX ? undefined : new StreamId(plusOne(this.ms), 0);
  }

  /** Undefined before 0-0. */
  previous(): StreamId | undefined {
    if (this.seq !== 0) return new StreamId(this.ms, minusOne(this.seq));
    return this.ms === 0 ? undefined : new StreamId(minusOne(this.ms), UINT64_MAX);
  }

  toString(): string {
    return `${this.ms}-${this.seq}`;
  }
}
