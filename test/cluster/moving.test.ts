import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cluster } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { createCluster } from '../../src';
import { launch } from '../support/launch';
import { startRealCluster } from '../support/real-cluster';
import { hasRedis } from '../support/redis';

const ROOT = join(__dirname, '../..');
const BINARY = Buffer.from('a\0\xff\r\n b', 'latin1');
const LIBRARY = "#!lua name=app\nredis.register_function('read', function(keys) return redis.call('GET', keys[1]) end)";

function connect({ nodes: [{ host, port }] }) {
  const client = new Cluster([{ host, port }]);
  onTestFinished(() => client.disconnect());
  return client;
}

test.skipIf(!hasRedis)("the manual's script copies a cluster into a real one with another layout", async () => {
  const ours = await createCluster({ primaries: 2, replicas: 1 });
  onTestFinished(() => ours.close());
  const real = await startRealCluster();
  onTestFinished(() => real.close());
  const [from, to] = [connect(ours), connect(real)];
  const strings = Array.from({ length: 1200 }, (_, number) => `string:${number}`);
  await Promise.all(strings.map((key, number) => (number % 2 ? from.set(key, key) : from.set(key, key, 'EX', 600))));
  await from.set(BINARY, BINARY);
  await from.hset('hash', { a: 1, b: 2 });
  await from.rpush('list', 'a', 'b');
  await from.sadd('set', 'a');
  await from.zadd('zset', 1.5, 'a');
  await from.xadd('stream', '1-1', 'a', 'b');
  await from.xgroup('CREATE', 'stream', 'readers', '0');
  await from.xreadgroup('GROUP', 'readers', 'one', 'STREAMS', 'stream', '>');
  await from.expire('hash', 900);
  for (const node of ours.primaries) await node.call('FUNCTION', 'LOAD', LIBRARY);

  const [script] = /^\/\/ copy-cluster\.mjs$.*?(?=```)/ms.exec(readFileSync(join(ROOT, 'docs/moving.md'), 'utf8'));
  const urls = [ours, real].map(({ nodes: [{ host, port }] }) => `redis://${host}:${port}`);
  const copy = launch([process.execPath, '--input-type=module', '-', ...urls], { cwd: ROOT, input: script });
  expect(await copy.ended).toMatchObject({ status: 0, stderr: '' });

  const contentsOf = (client: Cluster) =>
    Promise.all([
      ...[...strings, BINARY].map((key) => client.getBuffer(key)),
      ...[...strings, 'hash', 'list'].map((key) => client.pexpiretime(key)),
      client.hgetall('hash'),
      client.lrange('list', 0, -1),
      client.smembers('set'),
      client.zscore('zset', 'a'),
      client.xrange('stream', '-', '+'),
      client.xpending('stream', 'readers'),
      client.fcall('read', 1, 'string:1'),
    ]);
  expect(await contentsOf(to)).toEqual(await contentsOf(from));
});
