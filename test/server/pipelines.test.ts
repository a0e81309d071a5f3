import { expect, test } from 'vitest';
import { bulk, RawClient, request } from '../support/raw-client';
import { setUp } from '../support/server';

test.each(['allkeys-lru', 'allkeys-random'])(
  'a pipeline into a large keyspace sees its own changes (%s)',
  async (policy) => {
    const { server } = await setUp({ 'maxmemory-policy': policy });
    const client = await RawClient.connect(server);
    const keys = Array.from({ length: 30_000 }, (_, index) => `key:${index}`);
    await client.send(request('MSET', ...keys.flatMap((key) => [key, key])));
    expect(await client.read(5)).toBe('+OK\r\n');

    const steps = keys.slice(0, 500).flatMap((key) => [
      [request('GET', key), bulk(key)],
      [request('SELECT', '1'), '+OK\r\n'],
      [request('GET', key), '$-1\r\n'],
      [request('SWAPDB', '0', '1'), '+OK\r\n'],
      [request('GETDEL', key), bulk(key)],
      [request('PING'), '+PONG\r\n'],
      [request('GET', key), '$-1\r\n'],
      [request('SWAPDB', '0', '1'), '+OK\r\n'],
      ['SELECT 0\r\n', '+OK\r\n'],
    ]);
    const expected = steps.map(([, reply]) => reply).join('');
    await client.send(steps.map(([sent]) => sent).join(''));
    expect(await client.read(expected.length)).toBe(expected);
  },
);
