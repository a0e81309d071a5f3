import { once } from 'node:events';
import { expect, it } from 'vitest';
import { connect, setUp } from '../support/server';

it('CLIENT LIST shows each connection, and CLIENT KILL closes the one chosen', async () => {
  const { server, redis } = await setUp();
  const other = connect(server, { connectionName: 'other' });
  const id = await other.client('ID');
  expect(await redis.client('LIST', 'ID', id)).toMatch(new RegExp(`^id=${id} .* name=other .* cmd=client\\|id .*\n$`));
  expect(await redis.call('CLIENT', 'KILL', 'MAXAGE', 100)).toBe(0);
  const ended = once(other, 'end');
  expect(await redis.call('CLIENT', 'KILL', 'TYPE', 'normal')).toBe(1);
  await ended;
  expect(await redis.info('clients')).toContain('connected_clients:1\r\n');
});

it('CLIENT LIST counts the running request in qbuf, and nothing for an idle client', async () => {
  const { server, redis } = await setUp();
  await connect(server).ping();
  expect(
    String(await redis.client('LIST'))
      .match(/qbuf=\d+/g)
      ?.sort(),
  ).toEqual(['qbuf=0', 'qbuf=26']);
});

it('CLIENT KILL answers a client that kills itself', async () => {
  const { redis } = await setUp();
  const ended = once(redis, 'end');
  expect(await redis.call('CLIENT', 'KILL', 'SKIPME', 'no')).toBe(1);
  await ended;
});

it('INFO counts what happened', async () => {
  const { redis } = await setUp();
  await redis.set('a', 1, 'PX', 5000);
  await redis.mget('a', 'b');
  await expect(redis.call('GET')).rejects.toThrow('wrong number');
  const lines = (await redis.info('everything')).split('\r\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'uptime_in_days:0',
      'keyspace_hits:1',
      'keyspace_misses:1',
      'db0:keys=1,expires=1,avg_ttl=5000,subexpiry=0',
      'cmdstat_get:calls=0,usec=0,usec_per_call=0.00,rejected_calls=1,failed_calls=0',
    ]),
  );
  expect(await redis.info()).not.toContain('# Commandstats');
  expect((await redis.info('CPU', 'server', 'nothing')).match(/^# \w+/gm)).toEqual(['# Server', '# CPU']);
});

it("TIME reads the server's clock", async () => {
  const { redis, clock } = await setUp();
  const [seconds, microseconds] = (await redis.time()).map(Number);
  expect(seconds * 1000 + microseconds / 1000).toBe(clock.now);
});
