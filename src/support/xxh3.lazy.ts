/*
 * Yann Collet's XXH3, at 64 bits with the default seed and secret. The libraries that have it start asynchronously, and
 * since a command can't wait, every launch would have to load one.
 */

const SECRET = Buffer.from(
  'b8fe6c3923a44bbe7c01812cf721ad1cded46de9839097db7240a4a4b7b3671fcb79e64eccc0e578825ad07dccff7221' +
    'b8084674f743248ee03590e6813a264c3c2852bb91c300cb88d0658b1b532ea371644897a20df94e3819ef46a9deacd8' +
    'a8fa763fe39c343ff9dcbbc7c70b4f1d8a51e04bcdb45931c89f7ec9d9787364eac5ac8334d3ebc3c581a0fffa1363eb' +
    '170ddd51b7f0da49d316552629d4689e2b16be587d47a1fc8ff8b8d17ad031ce45cb3a8f95160428afd7fbcabb4b407e',
  'hex',
);
const SMALL_PRIMES = [0x9e3779b1n, 0x85ebca77n, 0xc2b2ae3dn];
const PRIMES = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
];
const MIXERS = [0x165667919e3779f9n, 0x9fb21c651e98df25n];
const STRIPE = 64;
const STRIPES_PER_BLOCK = 16;
/** Where in the secret each of the later steps finds its keys. */
const Keys = { PAST_EIGHT_PAIRS: 3, MERGE: 11, LAST_PAIR: 119, LAST_STRIPE: 121, SCRAMBLE: 128 } as const;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const key = (at: number): bigint => SECRET.readBigUInt64LE(at);

/** As 16 hex digits. */
export function xxh3(input: Buffer): string {
  const { length } = input;
  const hash = length <= 16 ? ofShort(input) : length <= 240 ? ofMedium(input) : ofLong(input);
  return hash.toString(16).padStart(16, '0');
}

function ofShort(input: Buffer): bigint {
  const { length } = input;
  if (length === 0) return avalancheAsXxh64(key(56) ^ key(64));
  if (length <= 3) {
    const word = (input[0] << 16) | (input[length >> 1] << 24) | input[length - 1] | (length << 8);
    return avalancheAsXxh64(BigInt((word ^ SECRET.readInt32LE(0) ^ SECRET.readInt32LE(4)) >>> 0));
  }
  if (length <= 8) {
    let hash = ((BigInt(input.readUInt32LE(0)) << 32n) | BigInt(input.readUInt32LE(length - 4))) ^ key(8) ^ key(16);
    hash = wrap((hash ^ rotate(hash, 49n) ^ rotate(hash, 24n)) * MIXERS[1]);
    hash = wrap((hash ^ ((hash >> 35n) + BigInt(length))) * MIXERS[1]);
    return hash ^ (hash >> 28n);
  }
  const low = input.readBigUInt64LE(0) ^ key(24) ^ key(32);
  const high = input.readBigUInt64LE(length - 8) ^ key(40) ^ key(48);
  const lowSwapped = input.readBigUInt64BE(0) ^ SECRET.readBigUInt64BE(24) ^ SECRET.readBigUInt64BE(32);
  return avalanche(BigInt(length) + lowSwapped + high + fold(low, high));
}

function ofMedium(input: Buffer): bigint {
  const { length } = input;
  const pair = (at: number, keyAt: number): bigint =>
    fold(input.readBigUInt64LE(at) ^ key(keyAt), input.readBigUInt64LE(at + 8) ^ key(keyAt + 8));
  let sum = BigInt(length) * PRIMES[0];
  if (length <= 128) {
    for (let at = 0; 2 * at < length; at += 16) sum += pair(at, 2 * at) + pair(length - 16 - at, 2 * at + 16);
    return avalanche(sum);
  }
  for (let at = 0; at < 128; at += 16) sum += pair(at, at);
  sum = avalanche(sum);
  for (let at = 128; at + 16 <= length; at += 16) sum += pair(at, at - 128 + Keys.PAST_EIGHT_PAIRS);
  return avalanche(sum + pair(length - 16, Keys.LAST_PAIR));
}

function ofLong(input: Buffer): bigint {
  const [first, second, third] = SMALL_PRIMES;
  const lanes = BigUint64Array.of(third, ...PRIMES.slice(0, 4), second, PRIMES[4], first);
  const halves = new Uint32Array(16);
  const stripes = Math.floor((input.length - 1) / STRIPE);
  for (let stripe = 0; stripe < stripes; stripe++) {
    addStripe(halves, input, stripe * STRIPE, 8 * (stripe % STRIPES_PER_BLOCK));
    if ((stripe + 1) % STRIPES_PER_BLOCK !== 0) continue;
    moveSums(halves, lanes);
    for (const [index, lane] of lanes.entries()) {
      lanes[index] = (lane ^ (lane >> 47n) ^ key(Keys.SCRAMBLE + 8 * index)) * first;
    }
  }
  addStripe(halves, input, input.length - STRIPE, Keys.LAST_STRIPE);
  moveSums(halves, lanes);
  let sum = BigInt(input.length) * PRIMES[0];
  for (let index = 0; index < lanes.length; index += 2) {
    const at = Keys.MERGE + 8 * index;
    sum += fold(lanes[index] ^ key(at), lanes[index + 1] ^ key(at + 8));
  }
  return avalanche(sum);
}

/** Bigints would allocate at every step, so a block's sum for each lane gathers in a low and a high half. */
function addStripe(halves: Uint32Array, input: Buffer, start: number, keyAt: number): void {
  for (let lane = 0; lane < 8; lane++) {
    const low = input.readUInt32LE(start + 8 * lane);
    const high = input.readUInt32LE(start + 8 * lane + 4);
    const a = (low ^ SECRET.readInt32LE(keyAt + 8 * lane)) >>> 0;
    const b = (high ^ SECRET.readInt32LE(keyAt + 8 * lane + 4)) >>> 0;
    const productLow = Math.imul(a, b) >>> 0;
    addTo(halves, lane ^ 1, low, high);
    // A double's product is off by far less than 2^31, so with the low half known, rounding gives the high one.
    addTo(halves, lane, productLow, Math.floor((a * b - productLow) / 2 ** 32 + 0.5));
  }
}

function addTo(halves: Uint32Array, lane: number, low: number, high: number): void {
  const sum = halves[2 * lane] + low;
  halves[2 * lane] = sum;
  halves[2 * lane + 1] += high + Math.floor(sum / 2 ** 32);
}

function moveSums(halves: Uint32Array, lanes: BigUint64Array): void {
  for (let lane = 0; lane < 8; lane++) lanes[lane] += (BigInt(halves[2 * lane + 1]) << 32n) | BigInt(halves[2 * lane]);
  halves.fill(0);
}

/** The two halves of a 128-bit product, combined. */
function fold(a: bigint, b: bigint): bigint {
  const product = a * b;
  return wrap(product) ^ (product >> 64n);
}

function rotate(value: bigint, bits: bigint): bigint {
  return wrap(value << bits) | (value >> (64n - bits));
}

function avalanche(sum: bigint): bigint {
  const hash = wrap((wrap(sum) ^ (wrap(sum) >> 37n)) * MIXERS[0]);
  return hash ^ (hash >> 32n);
}

function avalancheAsXxh64(word: bigint): bigint {
  let hash = wrap((word ^ (word >> 33n)) * PRIMES[1]);
  hash = wrap((hash ^ (hash >> 29n)) * PRIMES[2]);
  return hash ^ (hash >> 32n);
}
