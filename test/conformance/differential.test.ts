import { expect, it, onTestFinished } from 'vitest';
import { findDifference, versionOf } from '../../conformance/diff/tester';
import { hasRedis, startRedis } from '../support/redis';
import { startServer } from '../support/server';

it.skipIf(!hasRedis)('pinned to the release of a real Redis, answers random commands as it does', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.close());
  const server = await startServer({ 'redis-version': (await versionOf(redis)).replace(/\.\d+$/, '') });
  onTestFinished(() => server.close());

  const subject = { host: redis.host, port: server.port };
  expect(await findDifference({ oracle: redis, subject, seed: 1, commands: 30_000 })).toBeUndefined();
});
