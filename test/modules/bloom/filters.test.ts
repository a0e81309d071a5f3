import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planLayer } from '../../../src/modules/bloom/bloom/layer';
import { Probes } from '../../../src/modules/bloom/bloom/probes';
import { BLOOM_FILTER } from '../../../src/modules/bloom/bloom/type';
import { CUCKOO_FILTER } from '../../../src/modules/bloom/cuckoo/type';
import { RdbError } from '../../../src/rdb/format';
import { FieldWriter, readModuleId } from '../../../src/rdb/module-data';
import { RdbReader } from '../../../src/rdb/reader';
import { MemorySink, RdbWriter } from '../../../src/rdb/writer';
import { Bytes } from '../../../src/support/bytes';
import { murmurHash64A, Word64 } from '../../../src/support/murmur64';
import { embed } from '../../support/embedded';
import { setUp } from '../../support/server';
import { setUpStorage } from '../../support/storage';

const MULTIPLIER = 0xc6a4a7935bd1e995n;
const wrap = (value: bigint) => BigInt.asUintN(64, value);

function modelHash(bytes: Uint8Array, seed: bigint): bigint {
  const times = (value: bigint) => wrap(value * MULTIPLIER);
  const fold = (value: bigint) => value ^ (value >> 47n);
  let hash = seed ^ times(BigInt(bytes.length));
  for (let at = 0; at < bytes.length; at += 8) {
    const block = bytes.subarray(at, at + 8).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    hash = times(hash ^ (at + 8 <= bytes.length ? times(fold(times(block))) : block));
  }
  return fold(times(fold(hash)));
}

it('hashes as arithmetic on bigints does', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 40 }), fc.bigInt(0n, wrap(-1n)), (bytes, seed) => {
      const halves = new Word64(Number(seed >> 32n) | 0, Number(seed & 0xffffffffn) | 0);
      const { high, low } = murmurHash64A(new Bytes(Buffer.from(bytes)), halves, new Word64());
      expect((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)).toBe(modelHash(bytes, seed));
    }),
    { seed: 1, numRuns: 500 },
  );
});

it("places an item's bits as arithmetic on bigints does, in layers of every size", () => {
  const probes = new Probes();
  fc.assert(
    fc.property(fc.uint8Array(), fc.integer({ min: 1, max: 2 ** 31 - 1 }), (item, bytes) => {
      const first = modelHash(item, MULTIPLIER);
      const step = modelHash(item, first);
      probes.hash(new Bytes(Buffer.from(item)));
      probes.place(12, bytes * 8);
      for (let index = 0; index < 12; index++) {
        const bit = Number(wrap(first + BigInt(index) * step) % BigInt(bytes * 8));
        expect([probes.offsets[index], probes.masks[index]]).toEqual([Math.floor(bit / 8), 1 << (bit % 8)]);
      }
    }),
    { seed: 1 },
  );
});

it.each([
  [16, 1],
  [16, 2],
  [8192, 1],
])('keeps what a multiset keeps, in a cuckoo filter of %i buckets and expansion %i', (buckets, expansion) => {
  const { environment, entries, random } = setUpStorage();
  const filter = environment.create(CUCKOO_FILTER);
  filter.initialize({ buckets, bucketSize: 1, maxIterations: 5, expansion });
  filter.addLayer();
  const held: Bytes[] = [];
  for (let round = 0; round < 2; round++) {
    while (held.length < buckets + 150) {
      held.push(Bytes.of(`item${random.below(buckets * 20)}`));
      expect(filter.add(held.at(-1))).toBe('added');
    }
    const copy = environment.copy(filter) as typeof filter;
    const copied = [...held];
    const grown = filter.size;
    while (held.length > 5) expect(filter.remove(held.splice(random.below(held.length), 1)[0])).toBe(true);
    filter.compact(true);
    expect(filter.size).toBeLessThan(grown);
    expect([filter.items, held.every((item) => filter.count(item) > 0)]).toEqual([5, true]);
    expect(copied.every((item) => copy.mayContain(item))).toBe(true);
  }
  environment.drafts.releaseAll();
  expect(entries.usedBytes).toBe(0);
});

describe('false positives', () => {
  const ITEMS = 20_000;
  const ABSENT = 100_000;

  function measure(filter): number {
    for (let index = 0; index < ITEMS; index++) filter.add(Bytes.of(`in${index}`));
    let denied = 0;
    let claimed = 0;
    for (let index = 0; index < ITEMS; index++) if (!filter.mayContain(Bytes.of(`in${index}`))) denied++;
    for (let index = 0; index < ABSENT; index++) if (filter.mayContain(Bytes.of(`out${index}`))) claimed++;
    expect(denied).toBe(0);
    return claimed;
  }

  // The counts are those in docs/probabilistic.md.
  it.each([
    [0.01, ITEMS, 512],
    [0.001, ITEMS, 43],
    [0.01, ITEMS / 10, 858],
  ])('stay under %f in a Bloom filter reserved for %i', (rate, capacity, count) => {
    const filter = setUpStorage().environment.create(BLOOM_FILTER);
    filter.initialize(0, 5, 2);
    filter.addLayer(planLayer(capacity, rate / 2, false));
    expect(measure(filter)).toBe(count);
    expect(count / ABSENT).toBeLessThan(rate);
  });

  it('stay under 4 in 255 in a cuckoo filter with buckets of two', () => {
    const filter = setUpStorage().environment.create(CUCKOO_FILTER);
    filter.initialize({ buckets: 16_384, bucketSize: 2, maxIterations: 20, expansion: 1 });
    filter.addLayer();
    const count = measure(filter);
    expect(count).toBe(994);
    expect(count / ABSENT).toBeLessThan(4 / 255);
  });
});

describe('a dump', () => {
  const items = (prefix: string) => Array.from({ length: 20 }, (_, index) => `${prefix}${index}`);
  /** DUMP's replies from Redis 8.8, for filters that were given `items('item')`. */
  const recorded = (base64: string) => Buffer.from(base64, 'base64');
  const BLOOM = recorded(
    'B4EwFuWiib74BAIUAgMCBQICAgQEexSuR+F6dD8CCATphi+yNQ4mQAJAQAIABQglTtWQwGYoRgIEAggEexSuR+F6ZD8CCQRK99Se3vAoQAJAgAIABRDlkP2LjWmhhJaFgQSRwaIbAggCEAR7FK5H4XpUPwIKBKpneouH0ytAAkEAAgAFIEEKJFSMVFQcVZROFBJAkBDEBITIAMVBBYFDhSEkgBGEAggADgBGfNqAKUOE2w==',
  );
  const CUCKOO = recorded(
    'B4EwFuWiiYIUBAICAgQCFAIAAgICFAICAgQFCKWWtAeDGSoAAggFEDkEtOYeopxhAAA4rZy5NAAADgAkAkpPx987xQ==',
  );
  const ROUNDED_BLOOM = recorded(
    'B4EwFuWiib74BAIUAgICBAICAgoEexSuR+F6dD8CCATfbDSyNQ4mQAJAgAIHBRCl2PWajWqIxocH0ITRxCobAgoCFAR7FK5H4XpkPwIJBEr31J7e8ChAAkEAAggFIAEKLVSMVVQcFZSOEBJBkBBFAITJAMVhBYFHhCE1gAGHAgoADgAAYcs9QT1Mzw==',
  );

  it.each([
    ['BF', BLOOM, ['0.01', '4']],
    ['CF', CUCKOO, ['8', 'EXPANSION', '2']],
  ])("of Redis's %s loads, and is what we write", async (prefix, payload, sizes) => {
    const { redis } = await setUp({ rdbcompression: 'no' });
    await redis.restore('theirs', 0, payload);
    await redis.call(`${prefix}.RESERVE`, 'ours', ...sizes);
    await redis.call(`${prefix}.INSERT`, 'ours', 'ITEMS', ...items('item'));
    expect(await redis.call(`${prefix}.MEXISTS`, 'theirs', ...items('item'))).toEqual(Array(20).fill(1));
    // The last ten bytes are a version and a checksum.
    expect((await redis.dumpBuffer('ours')).subarray(0, -10)).toEqual(payload.subarray(0, -10));
  });

  it('of a Bloom filter with rounded layers goes on growing as in Redis', async () => {
    const server = await embed();
    await server.call('RESTORE', 'k', '0', ROUNDED_BLOOM);
    expect(await server.call('BF.MADD', 'k', ...items('item'))).toEqual(Array(20).fill(0));
    await server.call('BF.MADD', 'k', ...items('more'));
    expect((await server.call('BF.DEBUG', 'k'))[3]).toBe(
      'bytes:128 bits:1024 hashes:10 hashwidth:64 capacity:73 size:10 ratio:0.00125',
    );
  });

  /** A bigint is an integer field, and a number a double. */
  function load(type, fields: object, version = 4) {
    const sink = new MemorySink();
    const writer = new RdbWriter(sink, { bufferSize: 256 });
    const output = new FieldWriter(writer, { name: type.name, version });
    for (const field of Object.values(fields)) {
      if (typeof field === 'string') output.string(Bytes.of(field));
      else output[typeof field === 'bigint' ? 'integer' : 'double'](field);
    }
    output.end();
    writer.flush();
    const reader = new RdbReader(sink.contents());
    type.rdb.read(reader, readModuleId(reader).version, setUpStorage().environment.create(type));
  }

  const bloom = {
    ...{ items: 1n, layers: 1n, options: 5n, expansion: 2n },
    ...{ capacity: 4n, rate: 0.005, hashes: 8n, perItem: 11.03, bits: 64n, power: 0n, bytes: 'abcdefgh', held: 1n },
  };
  const cuckoo = {
    ...{ layers: 1n, buckets: 4n, items: 1n, deletions: 0n, size: 2n, iterations: 20n, expansion: 1n },
    ...{ layerBuckets: 4n, bytes: 'abcdefgh' },
  };
  const huge = 2n ** 60n;

  it('loads only in the version that we know', () => {
    for (const [type, fields] of [
      [BLOOM_FILTER, bloom],
      [CUCKOO_FILTER, cuckoo],
    ]) {
      expect(() => load(type, fields)).not.toThrow();
      expect(() => load(type, fields, 3)).toThrow(/version 3 .* not supported/);
    }
  });

  it.each([
    ...[{ items: 2n }, { items: huge, held: huge }, { layers: huge }, { options: 21n }, { options: 1n }],
    ...[{ expansion: huge }, { capacity: huge }, { rate: 1 }, { rate: Number.NaN }, { hashes: 7n }],
    ...[
      { hashes: 1387n, perItem: 2000 },
      { hashes: 0n, perItem: 0 },
      { bits: 128n },
      { bits: 0n, bytes: '' },
      { power: 7n },
    ],
  ])('of a Bloom filter is refused with %o', (damage) => {
    expect(() => load(BLOOM_FILTER, { ...bloom, ...damage })).toThrow(RdbError);
  });

  it.each([
    ...[
      { buckets: 3n, layerBuckets: 3n, bytes: 'abcdef' },
      { buckets: 2n ** 31n },
      { items: huge },
      { deletions: huge },
    ],
    ...[{ size: 0n, bytes: '' }, { iterations: 0n }, { iterations: huge }, { expansion: 3n }, { expansion: 65_536n }],
    ...[{ layerBuckets: 8n }, { bytes: 'abc' }, { layers: 2n, expansion: 0n, next: 0n, nextBytes: '' }],
  ])('of a cuckoo filter is refused with %o', (damage) => {
    expect(() => load(CUCKOO_FILTER, { ...cuckoo, ...damage })).toThrow(RdbError);
  });
});
