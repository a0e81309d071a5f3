import { expect, it } from 'vitest';
import { eventually, untilLinked } from '../support/links';
import { setUp } from '../support/server';

// Elsewhere, the loopback interface has only 127.0.0.1.
it.runIf(process.platform === 'linux')('a replica connects from bind-source-addr', async () => {
  const primary = await setUp({ 'protected-mode': 'no' });
  const { redis } = await setUp({ 'bind-source-addr': '127.0.0.2', replicaof: `127.0.0.1 ${primary.server.port}` });
  await untilLinked(redis);
  expect(await primary.redis.info('replication')).toContain('slave0:ip=127.0.0.2,');
});

it.each(['no address', '192.0.2.1'])('a replica that cannot connect from "%s" keeps trying', async (address) => {
  const primary = await setUp();
  const { redis } = await setUp({ 'bind-source-addr': address });
  await redis.replicaof('127.0.0.1', primary.server.port);
  await eventually(async () => expect((await redis.role())[3]).toBe('connect'));
  await redis.config('SET', 'bind-source-addr', '');
  await untilLinked(redis);
});
