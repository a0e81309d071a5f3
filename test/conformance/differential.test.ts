import { expect, it, onTestFinished } from 'vitest';
import { findDifference } from '../../conformance/diff/tester';
import { hasRedis, startRedis } from '../support/redis';
import { startServer } from '../support/server';

it.skipIf(!hasRedis)('answers random commands as a real Redis does', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.close());
  const server = await startServer();
  onTestFinished(() => server.close());

  const subject = { host: redis.host, port: server.port };
  expect(await findDifference({ oracle: redis, subject, seed: 1, commands: 30_000 })).toBeUndefined();
});
