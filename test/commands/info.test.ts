import { expect, it } from 'vitest';
import { RawClient, request } from '../support/raw-client';
import { command, connect, setUp } from '../support/server';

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

it('dates the peak of memory, and counts the clients that were lately active', async () => {
  const { server, clock, redis } = await setUp();
  await connect(server).ping();
  await redis.ping();
  expect((await info(redis)).active_clients).toBe(2);
  clock.advance(60_000);
  await redis.set('large', 'x'.repeat(100_000));
  const peakTime = Math.floor(clock.now / 1000);
  expect(await info(redis)).toMatchObject({ used_memory_peak_time: peakTime, active_clients: 1 });
  clock.advance(60_000);
  expect((await info(redis)).used_memory_peak_time).toBe(peakTime);
});

it('tells the expiries that the sweep finds from those that commands find', async () => {
  const { clock, redis } = await setUp({ 'enable-debug-command': 'yes' });
  const run = command(redis);
  const lines = ['SET read 1 PX 5', 'SET left 1 PX 5', 'HSETEX hash PX 5 FIELDS 2 a 1 b 2'];
  await Promise.all([...lines, 'DEBUG SET-ACTIVE-EXPIRE 0'].map(run));
  clock.advance(1000);
  await Promise.all(['GET read', 'DEBUG SET-ACTIVE-EXPIRE 1'].map(run));
  clock.advance(1000);
  expect(await info(redis)).toMatchObject({ expired_keys: 2, expired_keys_active: 1, expired_subkeys_active: 2 });
});

it("counts a connection's traffic, commands and pipelines", async () => {
  const { server, redis } = await setUp();
  await redis.ping();
  const before = await info(redis);
  const client = await RawClient.connect(server);
  await client.send('PING\r\n'.repeat(3));
  await client.read('+PONG\r\n'.length * 3);
  expect(await redis.client('LIST')).toMatch(
    /tot-net-in=18 tot-net-out=21 tot-cmds=3 read-events=1 avg-pipeline-len-sum=3 avg-pipeline-len-cnt=[1-3]\n/,
  );
  expect((await info(redis)).avg_pipeline_length_sum - before.avg_pipeline_length_sum).toBe(5);
});

it('counts the calls that enter the slow log', async () => {
  const { redis } = await setUp();
  const lines = ['CONFIG SET slowlog-log-slower-than 0', 'CONFIG RESETSTAT', 'GET a', 'GET b'];
  await Promise.all([...lines, 'CONFIG SET slowlog-log-slower-than -1', 'GET c'].map(command(redis)));
  expect((await info(redis)).slowlog_commands_count).toBe(3);
  expect(await redis.info('commandstats')).toMatch(/cmdstat_get:calls=3,.*,slowlog_count=2,slowlog_time_ms_sum=\d/);
});

it('spends no ids while the slow log has no room', async () => {
  const { redis } = await setUp({ 'slowlog-log-slower-than': 0, 'slowlog-max-len': 0 });
  await redis.ping();
  await redis.config('SET', 'slowlog-max-len', 5);
  expect((await redis.call('SLOWLOG', 'GET')).map(([id]) => id)).toEqual([0]);
});

it('keeps a secret out of the slow log when the word that marks it is cut short', async () => {
  const { redis } = await setUp({ 'slowlog-log-slower-than': 0, 'slowlog-entry-max-string-len': 6 });
  await redis.call('CONFIG', 'SET', 'masterauth', 'secret');
  const [[, , , words]] = await redis.call('SLOWLOG', 'GET', 1);
  expect(words).toEqual(['CONFIG', 'SET', 'master... (4 more bytes)', '(redacted)']);
});

it('counts the keys of a range of slots, or of the fullest', async () => {
  const { redis } = await setUp({ 'cluster-enabled': 'yes' });
  const run = command(redis);
  await Promise.all(['MSET a 1 {a}2 2', 'SET b 1'].map(run));
  const counts = async (options) => (await run(`CLUSTER SLOT-STATS ${options}`)).map((row) => row.flat().join(' '));
  expect(await counts('SLOTSRANGE 3299 3300')).toEqual(['3299 key-count 0', '3300 key-count 1']);
  expect(await counts('ORDERBY key-count LIMIT 3')).toEqual(['15495 key-count 2', '3300 key-count 1', '0 key-count 0']);
  expect(await counts('ORDERBY key-count ASC LIMIT 1')).toEqual(['0 key-count 0']);
  expect(await counts('ORDERBY key-count')).toHaveLength(16);
  await expect(counts('SLOTSRANGE 2 1')).rejects.toThrow('Start slot number 2 is greater than end slot number 1');
  await expect(counts('ORDERBY cpu-usec')).rejects.toThrow('Unrecognized sort metric');
  await expect(counts('ORDERBY key-count ASC DESC')).rejects.toThrow('Multiple filters');
});
