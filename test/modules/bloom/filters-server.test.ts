import { describe, expect, it } from 'vitest';
import { untilInfo } from '../../support/data';
import { embed } from '../../support/embedded';
import { eventually, follow } from '../../support/links';
import { command, connect, scratchFolder, setUp } from '../../support/server';
import { figure, fill, SMALL } from '../../support/spill';

const ITEMS = Array.from({ length: 200 }, (_, index) => `item${index}`).join(' ');

describe.each([
  ['small', 'BF', '0.0001 50', 'MBbloom--', 'bloom'],
  ['large', 'BF', '0.0001 100000', 'MBbloom--', 'bloom'],
  ['small', 'CF', '64', 'MBbloomCF', 'cuckoo'],
  ['large', 'CF', '200000', 'MBbloomCF', 'cuckoo'],
])('a %s filter of %s', (_, F, sizes, type, category) => {
  const making = [`${F}.RESERVE k ${sizes}`, `${F}.INSERT k ITEMS ${ITEMS}`];

  async function setUpWithFilter(settings = {}) {
    const parts = await setUp({ 'enable-debug-command': 'yes', ...settings });
    const call = command(parts.redis);
    for (const line of making) await call(line);
    return { ...parts, call, original: await chunksOf(parts.redis, 'k') };
  }

  async function chunksOf(redis, key: string): Promise<[number, string][]> {
    const chunks = [];
    for (let cursor = 0; ; ) {
      const [next, chunk] = await redis.callBuffer(`${F}.SCANDUMP`, key, cursor);
      if (next === 0) return chunks;
      chunks.push([next, chunk.toString('base64')]);
      cursor = next;
    }
  }

  it('is copied, renamed, restored, reloaded and loaded in chunks', async () => {
    const { redis, call, original } = await setUpWithFilter();
    for (const line of ['COPY k a', 'RENAME a copied']) await call(line);
    await redis.restore('restored', 0, await redis.dumpBuffer('k'));
    for (const [cursor, chunk] of original)
      await redis.call(`${F}.LOADCHUNK`, 'loaded', cursor, Buffer.from(chunk, 'base64'));
    for (const line of [`${F}.ADD k new`, 'DEBUG RELOAD']) await call(line);
    for (const key of ['copied', 'restored', 'loaded']) expect(await chunksOf(redis, key)).toEqual(original);
    expect(await call(`${F}.MEXISTS k new ${ITEMS}`)).toEqual(Array(201).fill(1));
  });

  it('goes to a fork, keeps its deadline, and is described when it expires', async () => {
    const server = await embed();
    const events = [];
    server.on('expired', (event) => events.push(event));
    for (const line of [...making, 'PEXPIRE k 10']) await command(connect(server))(line);
    const fork = await server.fork();
    await server.call(`${F}.ADD`, 'k', 'new');
    const answers = await fork.call(`${F}.MEXISTS`, 'k', 'item1', 'new');
    await fork.close();
    server.clock.advance(11);
    expect(answers).toEqual([1, 0]);
    expect(events).toMatchObject([{ key: 'k', type, value: { 'Expansion rate': F === 'BF' ? '2' : '1' } }]);
  });

  it('is saved as it was when the snapshot began', async () => {
    const dir = scratchFolder();
    const { redis, original } = await setUpWithFilter({ dir });
    await redis.pipeline().bgsave().call(`${F}.ADD`, 'k', 'new').del('k').exec();
    await untilInfo(redis, 'rdb_bgsave_in_progress:0');
    expect(await chunksOf((await setUp({ dir })).redis, 'k')).toEqual(original);
  });

  it.each(['yes', 'no'])('comes back from the log (preamble: %s)', async (preamble) => {
    const { redis, call } = await setUpWithFilter({ appendonly: 'yes', 'aof-use-rdb-preamble': preamble });
    await call('BGREWRITEAOF');
    await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
    await call(`${F}.ADD k new`);
    const before = await chunksOf(redis, 'k');
    await call('DEBUG LOADAOF');
    expect(await chunksOf(redis, 'k')).toEqual(before);
  });

  it('reaches a replica, whatever its settings', async () => {
    const { server, redis, call } = await setUpWithFilter();
    const settings = { 'bf-expansion-factor': 0, 'bf-initial-size': 1, 'cf-bucket-size': 8, 'cf-max-expansions': 1 };
    const replica = (await follow(server, settings)).redis;
    await call(`${F}.ADD implied a`);
    await call(`${F}.INSERT sized CAPACITY 4 ITEMS ${ITEMS}`);
    await call(`${F}.ADD k new`);
    await eventually(async () => {
      for (const key of ['k', 'implied', 'sized'])
        expect(await chunksOf(replica, key)).toEqual(await chunksOf(redis, key));
    });
  });

  it('counts towards maxmemory until it is deleted', async () => {
    const { redis, call } = await setUpWithFilter();
    const bytes = (await call(`${F}.INFO k`))[F === 'BF' ? 3 : 1];
    expect(await call('MEMORY USAGE k')).toBeGreaterThan(bytes * 0.8);
    expect(await call('MEMORY USAGE k')).toBeLessThan(bytes * 1.2 + 100);
    const before = await figure(redis, 'used_memory_dataset');
    await call('CONFIG SET maxmemory 1');
    await expect(call(`${F}.ADD k new`)).rejects.toThrow(/^OOM/);
    await call('DEL k');
    expect(before - (await figure(redis, 'used_memory_dataset'))).toBeGreaterThan(bytes * 0.8);
  });

  it('works in scripts, breaks a watch, and follows its ACL category', async () => {
    const { server, redis, call } = await setUpWithFilter();
    await redis.watch('k');
    expect(await connect(server).eval(`return redis.call('${F}.ADD', KEYS[1], 'new')`, 1, 'k')).toBe(1);
    expect(await redis.multi().call(`${F}.ADD`, 'k', 'other').exec()).toBeNull();
    expect(await redis.multi().call(`${F}.EXISTS`, 'k', 'new').exec()).toEqual([[null, 1]]);
    await call(`ACL SETUSER default -@${category}`);
    await expect(call(`${F}.EXISTS k new`)).rejects.toThrow(/^NOPERM/);
  });
});

it('brings small filters back from disk', async () => {
  const { redis } = await setUp(SMALL);
  const call = command(redis);
  for (const line of ['BF.RESERVE b 0.01 5000', 'BF.ADD b a', 'CF.RESERVE c 8000', 'CF.ADD c a']) await call(line);
  await fill(redis);
  expect([await call('BF.MADD b a b'), await call('CF.INSERTNX c ITEMS a b')]).toEqual([
    [0, 1],
    [0, 1],
  ]);
});

it('refuses what would pass a limit, and keeps the filter', async () => {
  const call = command((await setUp()).redis);
  await expect(call('BF.RESERVE k 0.00001 1073741824')).rejects.toThrow(/at most 2 GB/);
  await expect(call('CF.RESERVE k 10 x EXPANSION')).rejects.toThrow("Couldn't parse EXPANSION");
  expect(await call('EXISTS k')).toBe(0);
  await call('CF.RESERVE c 131072 BUCKETSIZE 1 EXPANSION 32768');
  await call('CF.INSERT c ITEMS a a');
  await expect(call('CF.ADD c a')).rejects.toThrow('Memory allocation failure');
  expect(await call('CF.COUNT c a')).toBe(2);
  await call('BF.INSERT b ERROR 1e-323 CAPACITY 1 ITEMS a');
  await expect(call('BF.ADD b b')).rejects.toThrow('problem inserting');
  expect(await call('BF.MEXISTS b a b')).toEqual([1, 0]);
});

it('refuses a header that is cut short or asks for too much', async () => {
  const { redis } = await setUp();
  await redis.call('BF.ADD', 'k', 'a');
  const [, header] = await redis.callBuffer('BF.SCANDUMP', 'k', 0);
  const load = (bytes: Buffer) => redis.call('BF.LOADCHUNK', 'new', 1, bytes);
  await expect(load(header.subarray(0, -1))).rejects.toThrow('bad data');
  const withNoLayers = Buffer.concat([Buffer.alloc(12), header.subarray(12, 20)]);
  await expect(load(withNoLayers)).rejects.toThrow('bad data');
  header.writeBigUInt64LE(2n ** 40n, 20);
  header.writeBigUInt64LE(2n ** 43n, 28);
  await expect(load(header)).rejects.toThrow('bad data');
  expect(await redis.exists('new')).toBe(0);
});

it('has no filters when pinned to a release before 8', async () => {
  const { redis } = await setUp({ 'redis-version': '7.4' });
  await expect(redis.call('BF.ADD', 'k', 'a')).rejects.toThrow(/unknown command/);
});
