import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cluster, Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { createCluster, createSentinel } from '../../src';
import { launch } from '../support/launch';
import { untilLinked } from '../support/links';
import { startRealCluster } from '../support/real-cluster';
import { hasRedis, setUpRedis, startRedis } from '../support/redis';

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

test.skipIf(!hasRedis)("a Sentinel group's data moves to a Redis that a real sentinel watches", async () => {
  const group = await createSentinel({ name: 'app' });
  onTestFinished(() => group.close());
  const { primary } = group;
  await primary.call('SET', 'key', 'value', 'EX', 600);
  const { server, redis } = await setUpRedis({ replicaof: `${primary.host} ${primary.port}` });
  await untilLinked(redis);
  await redis.replicaof('NO', 'ONE');
  const sentinel = await startRedis(['--sentinel'], `sentinel monitor app ${server.host} ${server.port} 1\n`);
  onTestFinished(() => sentinel.close());

  const client = new Redis({ sentinels: [{ host: sentinel.host, port: sentinel.port }], name: 'app' });
  onTestFinished(() => client.disconnect());
  expect(await client.set('key', 'new', 'KEEPTTL', 'GET')).toBe('value');
  expect(await client.pexpiretime('key')).toBe(await primary.call('PEXPIRETIME', 'key'));
});
