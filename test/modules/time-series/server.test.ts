import { expect, it } from 'vitest';
import { untilInfo } from '../../support/data';
import { watchEffects } from '../../support/effects';
import { embed } from '../../support/embedded';
import { eventually, follow, infoOf } from '../../support/links';
import { command, connect, scratchFolder, setUp } from '../../support/server';
import { fill, SMALL } from '../../support/spill';

/** Enough that a snapshot writes the series in steps. */
const SAMPLES = 10_000;

/** Every bucket of `total` is closed but the one from 10,000, which holds a 1 so far. */
async function setUpWithRule(settings = {}) {
  const parts = await setUp({ 'enable-debug-command': 'yes', ...settings });
  const call = command(parts.redis);
  await call('TS.CREATE k UNCOMPRESSED DUPLICATE_POLICY LAST');
  await call('TS.CREATE total');
  await call('TS.CREATERULE k total AGGREGATION sum 100');
  await parts.redis.call('TS.MADD', Array.from({ length: SAMPLES + 1 }, (_, time) => ['k', time, 1]).flat());
  return { ...parts, call };
}

async function expectRuleToWork(call, source = 'k', destination = 'total') {
  await call(`TS.MADD ${source} 10001 2 ${source} 10100 0`);
  expect(await call(`TS.GET ${destination}`)).toEqual([10_000, '3']);
}

it('takes its rules through RENAME and a reload, but not into a copy or a DUMP', async () => {
  const { redis, call } = await setUpWithRule();
  await redis.restore('restored', 0, await redis.dumpBuffer('k'));
  for (const line of ['COPY k copied', 'RENAME k a', 'RENAME total b', 'DEBUG RELOAD']) await call(line);
  await call('TS.MADD copied 20000 5 restored 20000 5');
  await expectRuleToWork(call, 'a', 'b');
  expect(await call('TS.GET copied')).toEqual([20_000, '5']);
  expect(await call('TYPE restored')).toBe('TSDB-TYPE');
});

it('loses a rule when its destination expires, and reports the samples', async () => {
  const server = await embed();
  const call = command(connect(server));
  const events = [];
  server.on('expired', (event) => events.push(event));
  const lines = ['TS.CREATE k', 'TS.CREATE d', 'TS.CREATERULE k d AGGREGATION max 10', 'PEXPIRE d 10'];
  for (const line of [...lines, 'TS.MADD k 1 1.5 k 10 2']) await call(line);
  server.clock.advance(11);
  expect(events).toMatchObject([{ key: 'd', type: 'TSDB-TYPE', value: [['0', 1.5]] }]);
  for (const line of ['TS.CREATE d', 'TS.ADD k 20 3']) await call(line);
  expect(await call('TS.GET d LATEST')).toEqual([]);
});

it('goes to a fork with its rules, and changes apart from it', async () => {
  const server = await embed();
  const call = command(connect(server));
  const lines = ['TS.ADD k 1 1', 'TS.CREATE total', 'TS.CREATERULE k total AGGREGATION sum 100', 'TS.ADD k 10000 1'];
  for (const line of lines) await call(line);
  const fork = await server.fork();
  await expectRuleToWork((line: string) => fork.call(...(line.split(' ') as [string]))).finally(() => fork.close());
  expect(await call('TS.GET total LATEST')).toEqual([10_000, '1']);
});

it('is saved as it was when the snapshot began', async () => {
  const dir = scratchFolder();
  const { redis } = await setUpWithRule({ dir });
  await redis.pipeline().bgsave().call('TS.ADD', 'k', 10_002, 9).call('TS.DEL', 'k', 0, 9000).exec();
  await untilInfo(redis, 'rdb_bgsave_in_progress:0');
  const call = command((await setUp({ dir })).redis);
  await expectRuleToWork(call);
  expect(await call('TS.DEL k 0 9999')).toBe(SAMPLES);
});

it.each(['yes', 'no'])('comes back from the log with its rules (preamble: %s)', async (preamble) => {
  const { redis, call } = await setUpWithRule({ appendonly: 'yes', 'aof-use-rdb-preamble': preamble });
  await call('BGREWRITEAOF');
  await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
  await call('DEBUG LOADAOF');
  await expectRuleToWork(call);
});

it('reaches a replica, which runs the rules itself', async () => {
  const { server, call } = await setUpWithRule();
  const replica = command((await follow(server)).redis);
  await expectRuleToWork(call);
  await eventually(async () => expect(await replica('TS.GET total')).toEqual([10_000, '3']));
});

it("passes on the clock's time in place of *, and only the samples that were taken", async () => {
  const { server, redis } = await setUp({ 'enable-debug-command': 'yes' });
  const call = command(redis);
  await call('DEBUG CLOCK FREEZE');
  const effects = watchEffects(server);
  const now = await call('TS.ADD a * 1 LABELS x y');
  const lines = [
    'TS.INCRBY b 2 LABELS x y',
    'TS.DECRBY b 1 TIMESTAMP *',
    'TS.MADD a * 2 a 1 3 no 1 1',
    'TS.MADD no 1 1',
  ];
  for (const line of lines) await call(line);
  expect(effects.flat().map((words) => words.join(' '))).toEqual([
    `TS.ADD a ${now} 1 LABELS x y`,
    `TS.INCRBY b 2 TIMESTAMP ${now} LABELS x y`,
    `TS.DECRBY b 1 TIMESTAMP ${now}`,
    'TS.MADD a 1 3',
  ]);
});

it('counts towards maxmemory until it is deleted', async () => {
  const { redis, call } = await setUpWithRule();
  expect(await call('MEMORY USAGE k')).toBeGreaterThan(SAMPLES * 16);
  expect(await call('MEMORY USAGE k')).toBeLessThan(SAMPLES * 20);
  const used = async () => Number((await infoOf(redis, 'memory')).used_memory_dataset);
  const before = await used();
  await call('CONFIG SET maxmemory 1');
  await expect(call('TS.ADD k * 1')).rejects.toThrow(/^OOM/);
  expect(await call('TS.DEL k 1 +')).toBe(SAMPLES);
  expect(before - (await used())).toBeGreaterThan(SAMPLES * 15);
});

it('keeps working while other values move to disk, one of which has the name of its destination', async () => {
  const { redis } = await setUp({ ...SMALL, dir: scratchFolder() });
  const call = command(redis);
  for (const line of ['TS.CREATE s', 'TS.CREATE k0', 'TS.CREATERULE s k0 AGGREGATION sum 1']) await call(line);
  await fill(redis);
  expect(await call('TS.MADD s 1 1 s 2 2')).toEqual([1, 2]);
  expect(await call('TYPE k0')).toBe('string');
});

it('works in transactions and scripts, and a corrected bucket breaks a watch', async () => {
  const { server, redis } = await setUpWithRule();
  await redis.multi().call('TS.ADD', 'k', 1, 5).call('TS.INCRBY', 'n', 1).exec();
  await redis.watch('total');
  expect(await connect(server).eval("return redis.call('TS.ADD', KEYS[1], 2, 5)", 1, 'k')).toBe(2);
  expect(await redis.multi().call('TS.GET', 'total').exec()).toBeNull();
});

it('is allowed by the category @timeseries, and unknown before Redis 8', async () => {
  const call = command((await setUp()).redis);
  await call('ACL SETUSER u ~* +@timeseries');
  expect(await call('ACL DRYRUN u TS.ADD k 1 1')).toBe('OK');
  const pinned = command((await setUp({ 'redis-version': '7.4' })).redis);
  await expect(pinned('TS.ADD k 1 1')).rejects.toThrow(/unknown command/);
});

it('announces writes as Redis names them', async () => {
  const { server, redis } = await setUp({ 'notify-keyspace-events': 'Kd' });
  const listener = connect(server);
  const events = [];
  listener.on('pmessage', (_, channel, event) => events.push(`${channel.at(-1)} ${event}`));
  await listener.psubscribe('__keyspace@0__:*');
  const writes = {
    'CREATE d': ['d ts.create'],
    'ADD s 1 1': ['s ts.add'],
    'CREATERULE s d AGGREGATION sum 10': ['s ts.createrule:src', 'd ts.createrule:dest'],
    'INCRBY s 1 TIMESTAMP 2': ['s ts.incrby'],
    'DECRBY s 1 TIMESTAMP 12': ['d ts.add:dest', 's ts.decrby'],
    'MADD s 3 1': ['s ts.add'],
    'DEL s 1 1': ['s ts.del'],
    'ALTER s LABELS a b': ['s ts.alter'],
    'DELETERULE s d': ['s ts.deleterule:src', 'd ts.deleterule:dest'],
  };
  for (const line of Object.keys(writes)) await command(redis)(`TS.${line}`);
  await listener.ping();
  expect(events).toEqual(Object.values(writes).flat());
});

it.each([
  ['TS.ADD n 9007199254740992 1', /must be at most 9007199254740991/],
  ['TS.INCRBY n 1 TIMESTAMP -1', /nonnegative/],
  ['TS.CREATERULE n d AGGREGATION sum 9007199254740992', /must be at most 9007199254740991/],
])('refuses %s, which Redis takes', async (line, error) => {
  const call = command((await setUp()).redis);
  await expect(call(line)).rejects.toThrow(error);
  expect(await call('DBSIZE')).toBe(0);
});
