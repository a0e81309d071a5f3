import { Cluster } from 'ioredis';
import { createCluster } from 'redis';
import { expect, it, onTestFinished } from 'vitest';
import { command, setUp } from '../support/server';

const CLUSTER = { 'cluster-enabled': 'yes' };

it("serves ioredis's cluster client", async () => {
  const { server } = await setUp(CLUSTER);
  const cluster = new Cluster([{ host: '127.0.0.1', port: server.port }]);
  onTestFinished(() => cluster.disconnect());
  await cluster.mset('{user}a', 1, '{user}b', 2);
  expect(await cluster.mget('{user}a', '{user}b')).toEqual(['1', '2']);
  await expect(cluster.mget('a', 'b')).rejects.toThrow(/^CROSSSLOT/);
});

it("serves node-redis's cluster client", async () => {
  const { server } = await setUp(CLUSTER);
  const cluster = await createCluster({ rootNodes: [{ url: `redis://127.0.0.1:${server.port}` }] }).connect();
  onTestFinished(() => cluster.destroy());
  await cluster.set('k', 'v');
  expect(await cluster.get('k')).toBe('v');
  await expect(cluster.rename('k', 'other')).rejects.toThrow(/^CROSSSLOT/);
});

it.each([
  ['123456789', 0x31c3],
  ['somekey', 11058],
  ['foo{hash_tag}', 2515],
  ['{}foo', 9500],
  ['foo{{bar}}zap', 4015],
  ['foo{bar}{zap}', 5061],
])('hashes %s to slot %d', async (key, slot) => {
  const { redis } = await setUp(CLUSTER);
  expect(await redis.cluster('KEYSLOT', key)).toBe(slot);
});

it('finds the keys in a slot as they change', async () => {
  const { redis, clock } = await setUp(CLUSTER);
  await redis.pipeline().set('{bar}1', 1).set('{bar}2', 2, 'PX', 5).set('other', 3).exec();
  expect(await redis.cluster('COUNTKEYSINSLOT', 5061)).toBe(2);
  clock.advance(6);
  expect(await redis.cluster('GETKEYSINSLOT', 5061, 10)).toEqual(['{bar}1']);
});

it.each([
  ['SELECT 1', 'ERR SELECT is not allowed in cluster mode'],
  ['MOVE a 1', 'ERR MOVE is not allowed in cluster mode'],
  ['SWAPDB 0 0', 'ERR SWAPDB is not allowed in cluster mode'],
  ['COPY {a}1 {a}2 DB 1', 'ERR DB index is out of range'],
  ['REPLICAOF NO ONE', 'ERR REPLICAOF not allowed in cluster mode.'],
  ['SORT a BY b*', 'ERR BY option of SORT denied in Cluster mode'],
  ["EVAL redis.call('mget','a','b') 0", "ERR Command 'mget' in script attempted to access keys that don't hash"],
  ["EVAL #!lua\nredis.call('get','b') 1 a", 'ERR Script attempted to access keys that do not hash to the same slot'],
  ['CLUSTER MEET 127.0.0.1 1', 'ERR CLUSTER MEET is not supported'],
])('refuses %j', async (line, error) => {
  const { redis } = await setUp(CLUSTER);
  await expect(command(redis)(line)).rejects.toThrow(error);
});

it('refuses a transaction whose commands are in different slots, and runs none', async () => {
  const { redis } = await setUp(CLUSTER);
  await expect(redis.multi().set('a', 1).set('b', 2).exec()).rejects.toThrow(/^CROSSSLOT/);
  expect(await redis.dbsize()).toBe(0);
});

it('announces what it is told to', async () => {
  const { redis } = await setUp({ ...CLUSTER, 'cluster-announce-ip': '127.0.0.9', 'cluster-announce-port': 7000 });
  expect(await redis.cluster('SLOTS')).toEqual([[0, 16383, ['127.0.0.9', 7000, await redis.cluster('MYID'), []]]]);
});

it('takes the usual one-node set-up, and serves every slot throughout', async () => {
  const run = command((await setUp(CLUSTER)).redis);
  expect(await run('CLUSTER ADDSLOTS 0 1')).toBe('OK');
  expect(await run('SET k v')).toBe('OK');
  for (const [line, error] of [
    ['ADDSLOTS 2 1', 'Slot 1 is already busy'],
    ['ADDSLOTS 1 16384', 'Invalid or out of range slot'],
    ['ADDSLOTSRANGE 5 7 6 8', 'Slot 6 specified multiple times'],
    ['ADDSLOTSRANGE 5 3', 'start slot number 5 is greater than end slot number 3'],
    ['ADDSLOTSRANGE 2 3 4', "wrong number of arguments for 'cluster|addslotsrange' command"],
    ['SET-CONFIG-EPOCH -1', 'Invalid config epoch specified: -1'],
  ]) {
    await expect(run(`CLUSTER ${line}`)).rejects.toThrow(`ERR ${error}`);
  }
  for (const line of ['ADDSLOTSRANGE 2 16383', 'SET-CONFIG-EPOCH 5', 'SAVECONFIG'])
    expect(await run(`CLUSTER ${line}`)).toBe('OK');
  await expect(run('CLUSTER SET-CONFIG-EPOCH 6')).rejects.toThrow('ERR Node config epoch is already non-zero');
  expect(await run('CLUSTER NODES')).toContain(' 0 0 5 connected 0-16383\n');
});

it('bumps the epoch only from 0', async () => {
  const run = command((await setUp(CLUSTER)).redis);
  expect([await run('CLUSTER BUMPEPOCH'), await run('CLUSTER BUMPEPOCH')]).toEqual(['BUMPED 1', 'STILL 1']);
  expect(await run('CLUSTER INFO')).toContain('cluster_current_epoch:1\r\ncluster_my_epoch:1\r\n');
});
