import { expect, it, onTestFinished, vi } from 'vitest';
import { embed } from '../support/embedded';
import { command, connect } from '../support/server';

it.each([
  ['SET k é', 'string', 'é'],
  ['RPUSH k a b', 'list', ['a', 'b']],
  ['SADD k 1 2', 'set', ['1', '2']],
  ['HSET k f v', 'hash', { f: 'v' }],
  ['ZADD k 1.5 m', 'zset', [['m', 1.5]]],
  ['XADD k 1-1 f v', 'stream', [['1-1', ['f', 'v']]]],
])('after %s, an expiry has fired with the value when advance returns', async (write, type, value) => {
  const server = await embed();
  const call = command(connect(server, { db: 2 }));
  const events = [];
  server.on('expired', (event) => events.push(event));
  await call(write);
  await call('PEXPIRE k 10');
  server.clock.advance(11);
  expect(events).toMatchObject([{ db: 2, key: 'k', type, value }]);
});

it('reports evictions, deletions and commands before the reply', async () => {
  const server = await embed({ settings: { maxkeys: 1, 'maxmemory-policy': 'allkeys-lru' } });
  const redis = connect(server);
  await redis.ping();
  const seen = [];
  const spy = ({ name, args }) => seen.push([name, ...args].join(' '));
  server.on('command', spy);
  for (const name of ['evicted', 'deleted'])
    server.on(name, ({ valueBuffer }) => seen.push(`${name} ${valueBuffer[0]}`));
  await redis.set('a', 'A');
  await redis.set('b', 'B');
  server.off('command', spy);
  await redis.getdel('b');
  expect(seen).toEqual(['SET a A', 'SET b B', 'evicted 65', 'deleted 66']);
  expect(() => server.on('expire', spy)).toThrow('unknown event');
});

it('survives listeners that throw, call back in and move the clock', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const server = await embed();
  server.on('expired', () => {
    throw new Error('oops');
  });
  server.on('expired', ({ key, value }) => {
    server.call('SET', key, `${value}!`);
    server.clock.advance(10);
  });
  for (let key = 1; key <= 50; key++) await server.call('SET', key, key, 'PX', key * 5);
  server.clock.advance(6);
  expect(await server.call('MGET', 1, 25, 50)).toEqual(['1!', '25!', '50!']);
  expect([await server.call('DBSIZE'), warn.mock.calls.length]).toEqual([50, 50]);
});
