import { expect, it } from 'vitest';
import { RawClient, request } from '../support/raw-client';
import { command, setUp } from '../support/server';

const LIBRARY = "#!lua name=l\nredis.register_function('f', function() end)";

async function info(redis) {
  return parseInfo(await redis.info());
}

function parseInfo(text) {
  const lines = text.split('\r\n').map((line) => line.split(':'));
  return Object.fromEntries(lines.map(([name, value]) => [name, Number(value)]));
}

async function memoryStats(redis) {
  const pairs = await redis.call('MEMORY', 'STATS');
  return Object.fromEntries(pairs.flatMap((name, at) => (at % 2 ? [] : [[name, pairs[at + 1]]])));
}

it('measures fragmentation against all the memory that has a use', async () => {
  const { redis } = await setUp();
  const fields = await info(redis);
  expect(fields.mem_fragmentation_ratio).toBeCloseTo(fields.used_memory_rss / fields.allocator_allocated, 1);
  expect(fields.mem_fragmentation_bytes).toBe(fields.used_memory_rss - fields.allocator_allocated);
  // The test runner shares the process, so the bound is loose.
  expect(fields.mem_fragmentation_ratio).toBeLessThan(5);
  expect(Number((await memoryStats(redis)).fragmentation)).toBeLessThan(5);
});

it('reports the memory of functions and of each database', async () => {
  const { redis } = await setUp();
  await redis.call('FUNCTION', 'LOAD', LIBRARY);
  await redis.select(3);
  await redis.mset('a', 1, 'b', 2);
  await redis.expire('a', 100);
  expect(await info(redis)).toMatchObject({
    used_memory_functions: LIBRARY.length,
    used_memory_scripts: LIBRARY.length,
  });
  const stats = await memoryStats(redis);
  expect(stats).toMatchObject({
    'functions.caches': LIBRARY.length,
    'db.3': ['overhead.hashtable.main', 32, 'overhead.hashtable.expires', 16],
  });
  expect(stats).not.toHaveProperty(['db.0']);
});

it("reports the log's buffer and the replication backlog", async () => {
  const { server, redis } = await setUp({ appendonly: 'yes' });
  const replica = await RawClient.connect(server);
  await replica.send(request('PSYNC', '?', '-1'));
  await replica.read('+FULLRESYNC'.length);
  await redis.set('a', 1);
  const [, [, text]] = await redis.pipeline().set('b', 1).info().exec();
  const fields = parseInfo(text);
  expect(fields.repl_backlog_histlen).toBeGreaterThan(0);
  expect(fields.mem_replication_backlog).toBe(fields.repl_backlog_histlen);
  expect(fields.mem_aof_buffer).toBe(fields.aof_buffer_length);
});

it.each([
  ['RPUSH list d e', 2],
  ['RPUSH new a b c', 3],
  ['LPOP list 3', 3],
  ['LSET list 0 x', 1],
  ['LTRIM list 0 0', 2],
  ['LMOVE list new LEFT LEFT', 1],
  ['LMOVE list list LEFT RIGHT', 1],
  ['BRPOPLPUSH single list 0', 1],
  ['BLPOP single 0', 1],
  ['SADD set a b x y', 2],
  ['SADD set a', 0],
  ['SREM set a b c', 3],
  ['SMOVE set other a', 2],
  ['SUNIONSTORE new set other', 1],
  ['SORT list ALPHA STORE new', 3],
  ['HSET new a 1 b 2', 2],
  ['ZADD new 1 a 2 b', 2],
])('%s makes %i unsaved changes, as in Redis', async (line, changes) => {
  const { redis } = await setUp();
  const run = command(redis);
  await Promise.all(['RPUSH list a b c', 'RPUSH single a', 'SADD set a b c', 'SADD other 1 2 3 4 5 6 7 8'].map(run));
  const before = (await info(redis)).rdb_changes_since_last_save;
  await run(line);
  expect((await info(redis)).rdb_changes_since_last_save - before).toBe(changes);
});
