import type { Bytes } from '../../support/bytes';

const MULTIPLIER = 0xc6a4a7935bd1e995n;
const SEED = 0xadc83b19n;
const SHIFT = 47n;

/** Austin Appleby's MurmurHash64A, with Redis's seed. V8 keeps bigints that are cut to 64 bits in registers. */
export function murmurHash64A({ buffer, start, end }: Bytes): bigint {
  let hash = SEED ^ scramble(BigInt(end - start));
  let at = start;
  for (; at + 8 <= end; at += 8) hash = scramble(hash ^ scramble(fold(scramble(buffer.readBigUInt64LE(at)))));
  if (at < end) {
    let tail = 0n;
    for (let byte = end - 1; byte >= at; byte--) tail = BigInt.asUintN(64, (tail << 8n) | BigInt(buffer[byte]));
    hash = scramble(hash ^ tail);
  }
  return fold(scramble(fold(hash)));
}

function scramble(value: bigint): bigint {
  return BigInt.asUintN(64, value * MULTIPLIER);
}

function fold(value: bigint): bigint {
  return BigInt.asUintN(64, value ^ (value >> SHIFT));
}
