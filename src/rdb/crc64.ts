/*
 * Redis's CRC64: the Jones polynomial, reflected, starting from zero. BigInt would allocate at every step, so the
 * sum is kept as two 32-bit halves. Eight bytes go in at a time ("slicing-by-8"): table n holds what each byte
 * contributes when n more bytes follow it.
 */
const POLYNOMIAL_LOW = 0xac4bc9b5;
const POLYNOMIAL_HIGH = 0x95ac9329;
const TABLE_SIZE = 256;
const TABLE_COUNT = 8;

const [LOW, HIGH] = buildTables();

export class Crc64 {
  private low = 0;
  private high = 0;

  get value(): bigint {
    return (BigInt(this.high >>> 0) << 32n) | BigInt(this.low >>> 0);
  }

  update(bytes: Uint8Array, start: number, end: number): void {
    let { low, high } = this;
    let at = start;
    for (; at + 8 <= end; at += 8) {
      const a = 0x700 | ((low ^ bytes[at]) & 0xff);
      const b = 0x600 | (((low >>> 8) ^ bytes[at + 1]) & 0xff);
      const c = 0x500 | (((low >>> 16) ^ bytes[at + 2]) & 0xff);
      const d = 0x400 | ((low >>> 24) ^ bytes[at + 3]);
      const e = 0x300 | ((high ^ bytes[at + 4]) & 0xff);
      const f = 0x200 | (((high >>> 8) ^ bytes[at + 5]) & 0xff);
      const g = 0x100 | (((high >>> 16) ^ bytes[at + 6]) & 0xff);
      const h = (high >>> 24) ^ bytes[at + 7];
      low = LOW[a] ^ LOW[b] ^ LOW[c] ^ LOW[d] ^ LOW[e] ^ LOW[f] ^ LOW[g] ^ LOW[h];
      high = HIGH[a] ^ HIGH[b] ^ HIGH[c] ^ HIGH[d] ^ HIGH[e] ^ HIGH[f] ^ HIGH[g] ^ HIGH[h];
    }
    for (; at < end; at++) {
      const index = (low ^ bytes[at]) & 0xff;
      low = ((low >>> 8) | (high << 24)) ^ LOW[index];
      high = (high >>> 8) ^ HIGH[index];
    }
    this.low = low;
    this.high = high;
  }
}

function buildTables(): [Int32Array, Int32Array] {
  const lows = new Int32Array(TABLE_COUNT * TABLE_SIZE);
  const highs = new Int32Array(TABLE_COUNT * TABLE_SIZE);
  for (let byte = 0; byte < TABLE_SIZE; byte++) {
    let low = byte;
    let high = 0;
    for (let table = 0; table < TABLE_COUNT; table++) {
      for (let bit = 0; bit < 8; bit++) {
        const carries = (low & 1) === 1;
        low = ((low >>> 1) | (high << 31)) ^ (carries ? POLYNOMIAL_LOW : 0);
        high = (high >>> 1) ^ (carries ? POLYNOMIAL_HIGH : 0);
      }
      lows[table * TABLE_SIZE + byte] = low;
      highs[table * TABLE_SIZE + byte] = high;
    }
  }
  return [lows, highs];
}
