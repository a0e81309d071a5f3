import { expect, it, onTestFinished } from 'vitest';
import { findDifference, versionOf } from '../../conformance/diff/tester';
import { infoOf } from '../support/links';
import { hasRedis, startRedis } from '../support/redis';
import { connect, startServer } from '../support/server';

async function startPair(settings = {}) {
  const oracle = await startRedis();
  onTestFinished(() => oracle.close());
  const server = await startServer({ 'redis-version': (await versionOf(oracle)).replace(/\.\d+$/, ''), ...settings });
  onTestFinished(() => server.close());
  return { server, oracle, subject: { host: oracle.host, port: server.port } };
}

it.skipIf(!hasRedis)('pinned to the release of a real Redis, answers random commands as it does', async () => {
  const { oracle, subject } = await startPair();
  expect(await findDifference({ oracle, subject, seed: 1, commands: 30_000 })).toBeUndefined();
});

it.skipIf(!hasRedis).each([
  ['brought back by a read', true],
  ['read from copies', false],
])('answers the same with its values on disk, and %s', async (_, hasRoomForReads) => {
  const { server, oracle, subject } = await startPair({ maxmemory: 1, maxdisk: '1gb' });
  // Every value that can go does so before each command, however short it is, and no write is refused.
  const { keyspace } = server.engine;
  const seen = { keys: 0, onDisk: 0 };
  keyspace.makeRoom = () => {
    seen.keys += keyspace.size;
    seen.onDisk += keyspace.disk.count;
    return true;
  };
  keyspace.store.spill.minValueBytes = 0;
  Object.defineProperty(keyspace.store.spill, 'hasRoomForReads', { value: hasRoomForReads });

  expect(await findDifference({ oracle, subject, seed: 2, commands: 10_000 })).toBeUndefined();
  expect(seen.onDisk).toBeGreaterThan(seen.keys / 2);
  expect(keyspace.stats.diskReads).toBeGreaterThan(1000);
  const redis = connect(server);
  await redis.flushall();
  expect(await infoOf(redis)).toMatchObject({ total_disk_errors: '0', used_disk: '0' });
});
