import { once } from 'node:events';
import { expect, it, vi } from 'vitest';
import { embed } from '../support/embedded';
import { command, connect } from '../support/server';

it('fails the matching commands, a number of times or until cleared', async () => {
  const server = await embed();
  const redis = connect(server);
  server.injectFault({ command: ['set', 'CONFIG GET'], error: 'READONLY no\r\n+forged', times: 2 });
  const always = server.injectFault({ key: 'user:*', error: 'ERR down' });
  await expect(redis.set('k', 1)).rejects.toThrow('READONLY no  +forged');
  await expect(redis.multi().set('k', 1).exec()).rejects.toThrow('EXECABORT');
  expect(await redis.set('k', 2)).toBe('OK');
  await expect(redis.mget('k', 'user:1')).rejects.toThrow('ERR down');
  always.clear();
  expect([await redis.mget('k', 'user:1'), always.hits]).toEqual([['2', null], 1]);
});

it('hides keys from reads, in scripts too, and loses nothing', async () => {
  const server = await embed();
  const redis = connect(server);
  await redis.mset('a', 1, 'b', 2);
  server.injectFault({ key: 'a', miss: true });
  expect([await redis.mget('a', 'b'), await redis.incr('a')]).toEqual([[null, '2'], 2]);
  expect(await redis.eval("return redis.call('EXISTS', 'a')", 0)).toBe(0);
  server.clearFaults();
  expect(await redis.get('a')).toBe('2');
});

it.each([
  ['GETDEL text', 'v'],
  ['SET text w GET', 'v'],
  ['GETSET text w', 'v'],
  ['COPY text copy', 1],
  ['SUNIONSTORE copy set', 1],
])('hides nothing from %s, which writes', async (line, reply) => {
  const server = await embed();
  const call = command(connect(server));
  await Promise.all(['SET text v', 'SADD set m'].map(call));
  const fault = server.injectFault({ miss: true });
  expect([await call(line), fault.hits]).toEqual([reply, 0]);
});

it("answers late by the server's clock, and in order", async () => {
  const server = await embed();
  const redis = connect(server);
  const fault = server.injectFault({ command: 'INCR', delay: 500, times: 1 });
  const replies = Promise.all([redis.incr('n'), redis.get('n')]);
  await vi.waitUntil(() => fault.hits === 1);
  server.clock.advance(499);
  expect(await server.call('GET', 'n')).toBeNull();
  server.clock.advance(1);
  expect(await replies).toEqual([1, '1']);
});

it('hangs up on one request, or on everyone', async () => {
  const server = await embed();
  const [victim, bystander] = [connect(server), connect(server)];
  server.injectFault({ command: 'SET', disconnect: true });
  await expect(victim.set('k', 1)).rejects.toThrow('closed');
  expect(await bystander.exists('k')).toBe(0);
  server.dropConnections();
  await once(bystander, 'end');
  expect(await connect(server).ping()).toBe('PONG');
});

it.each([
  {},
  { command: 'GTE', miss: true },
  { miss: true, error: 'ERR' },
  { miss: true, delay: 1 },
  { delay: -1 },
  { delay: 1, times: 0 },
  { delay: 1, once: true },
])('refuses the fault %j', async (fault) => {
  const server = await embed({ listen: false });
  expect(() => server.injectFault(fault)).toThrow();
});
