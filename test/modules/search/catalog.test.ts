import { expect, it } from 'vitest';
import { createCluster } from '../../../src';
import { watchEffects } from '../../support/effects';
import { eventually, follow } from '../../support/links';
import { command, connect, setUp } from '../../support/server';

function fields(count: number, type: string, prefix = 'f'): string {
  return Array.from({ length: count }, (_, at) => `${prefix}${at} ${type}`).join(' ');
}

it('drops a temporary index and its keys once it has gone unused', async () => {
  const { server, redis, clock } = await setUp();
  const call = command(redis);
  for (const line of ['FT.CREATE i PREFIX 1 a TEMPORARY 10 SCHEMA t TEXT', 'HSET a t x', 'HSET b t x'])
    await call(line);
  const effects = watchEffects(server);
  clock.advance(9000);
  await call('FT.SEARCH i x');
  clock.advance(9999);
  expect(await call('FT._LIST')).toEqual(['i']);
  clock.advance(1);
  expect([await call('FT._LIST'), await call('KEYS *')]).toEqual([[], ['b']]);
  expect(effects.map((commit) => commit.map((words) => words.join(' ')))).toEqual([
    ['DEL a', '_FT._DROPINDEXIFX i _FORCEKEEPDOCS'],
  ]);
});

it("doesn't let a dropped temporary index take its successor", async () => {
  const { redis, clock } = await setUp();
  const call = command(redis);
  for (const line of ['FT.CREATE i TEMPORARY 1 SCHEMA t TEXT', 'FLUSHALL', 'FT.CREATE i SCHEMA t TEXT'])
    await call(line);
  clock.advance(2000);
  expect(await call('FT._LIST')).toEqual(['i']);
});

it("leaves a temporary index's end to the primary", async () => {
  const primary = await setUp();
  await command(primary.redis)('FT.CREATE i TEMPORARY 1 SCHEMA t TEXT');
  const replica = await follow(primary.server);
  replica.clock.advance(2000);
  expect(await replica.redis.call('FT._LIST')).toEqual(['i']);
  primary.clock.advance(2000);
  await eventually(async () => expect(await replica.redis.call('FT._LIST')).toEqual([]));
});

it('limits the fields of a schema, and adds none of a list that passes a limit', async () => {
  const call = command((await setUp()).redis);
  await expect(call(`FT.CREATE i SCHEMA ${fields(1025, 'TAG')}`)).rejects.toThrow('limited to 1024 fields');
  await expect(call(`FT.CREATE i SCHEMA ${fields(129, 'TEXT')}`)).rejects.toThrow('limited to 128 TEXT fields');
  await call(`FT.CREATE wide SCHEMA ${fields(33, 'TEXT')}`);
  await call(`FT.ALTER wide SCHEMA ADD ${fields(95, 'TEXT', 'g')}`);
  await call(`FT.CREATE i SCHEMA ${fields(31, 'TEXT')}`);
  await expect(call('FT.ALTER i SCHEMA ADD a TEXT b TEXT')).rejects.toThrow('Cannot add more fields');
  expect(await call('FT.ALTER i SCHEMA ADD a TEXT')).toBe('OK');
});

it.for([
  ['FLAT 6 TYPE INT8 DISTANCE_METRIC L2 DIM 65537', 'DIM must be between 1 and 65536'],
  ['HNSW 8 TYPE INT8 DISTANCE_METRIC L2 DIM 1 M 1', 'M must be between 2 and 4096'],
  ['HNSW 8 TYPE INT8 DISTANCE_METRIC L2 DIM 1 M 4097', 'M must be between 2 and 4096'],
  ['SVS-VAMANA 0', 'SVS-VAMANA indexes are not supported'],
])('refuses the vector field %s', async ([words, error]) => {
  const call = command((await setUp()).redis);
  await expect(call(`FT.CREATE i SCHEMA v VECTOR ${words}`)).rejects.toThrow(error);
});

it('reports the progress of a large index without waiting for it', async () => {
  const { redis } = await setUp();
  await redis.eval("for n = 1, 2000 do redis.call('HSET', n, 't', n) end", 0);
  const replies = await redis.multi().call('FT.CREATE', 'i', 'SCHEMA', 't', 'TAG').call('FT.INFO', 'i').exec();
  const figure = (info, name: string) => info[info.indexOf(name) + 1];
  expect(figure(replies?.[1][1], 'indexing')).toBe(1);
  await eventually(async () => expect(figure(await redis.call('FT.INFO', 'i'), 'num_docs')).toBe(2000));
});

it("indexes only a node's own keys in a cluster, and keeps the index through a failover", async () => {
  await using cluster = await createCluster({ primaries: 2, replicas: 1 });
  const owner = cluster.ownerOf('{a}');
  const call = command(connect(owner));
  for (const prefixes of ['0', '1 b', '1 {b}', '2 {a} {b}']) {
    await expect(call(`FT.CREATE i PREFIX ${prefixes} SCHEMA t TAG`)).rejects.toThrow("across a cluster's shards");
  }
  for (const line of ['FT.CREATE i PREFIX 1 {a}: SCHEMA t TAG', 'HSET {a}:1 t x']) await call(line);
  const heir = await cluster.failover(owner);
  expect(await heir.call('FT.SEARCH', 'i', '@t:{x}', 'NOCONTENT')).toEqual([1, '{a}:1']);
});
