import { realpathSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect, scratchFolder, setUp } from '../support/server';

const failure = (name, reason) => `ERR CONFIG SET failed (possibly related to argument '${name}') - ${reason}`;

async function setUpConfig(settings = {}) {
  const { server } = await setUp(settings);
  const redis = connect(server, { protocol: 2, enableReadyCheck: false });
  return { redis, config: (...args) => redis.call('CONFIG', ...args) };
}

test('GET gives each match once, and a plain name as it was spelled', async () => {
  const { config } = await setUpConfig();
  expect(await config('GET', 'HZ', 'h?', 'LFU-LOG-*', 'nope')).toEqual(['HZ', '10', 'lfu-log-factor', '10']);
});

test('a hidden setting answers only to its name', async () => {
  const { config } = await setUpConfig();
  expect(await config('GET', 'key-load-*')).toEqual([]);
  expect(await config('GET', 'key-load-delay')).toEqual(['key-load-delay', '0']);
});

test('an alias and its setting share a value', async () => {
  const { config } = await setUpConfig();
  await config('SET', 'hash-max-ziplist-value', '1kb');
  expect(await config('GET', 'hash-max-*-value')).toEqual([
    'hash-max-listpack-value',
    '1024',
    'hash-max-ziplist-value',
    '1024',
  ]);
});

test('SET takes effect for the next command', async () => {
  const { config, redis } = await setUpConfig();
  await redis.set('k', 'v');
  await config('SET', 'maxmemory', '1');
  await expect(redis.set('k', 'w')).rejects.toThrow(/^OOM/);
  await config('SET', 'maxmemory', '0');
  expect(await redis.set('k', 'w')).toBe('OK');
});

test.each([
  [['maxmemory'], 'ERR syntax error'],
  [['nope', '1'], "ERR Unknown option or number of arguments for CONFIG SET - 'nope'"],
  [['MaxMemory', 'lots'], failure('maxmemory', 'argument must be a memory value')],
  [['HZ', '30'], failure('HZ', 'duplicate parameter')],
  [['databases', '1'], failure('databases', "can't set immutable config")],
  [['dbfilename', 'other.rdb'], failure('dbfilename', "can't set protected config")],
  [
    ['lua-enable-deprecated-api', 'yes'],
    failure('lua-enable-deprecated-api', 'Respite does not support this setting, and accepts only its default, "no"'),
  ],
])('SET hz 20 %j is refused and changes nothing', async (rest, message) => {
  const { config } = await setUpConfig();
  await expect(config('SET', 'hz', '20', ...rest)).rejects.toMatchObject({ message });
  expect(await config('GET', 'hz')).toEqual(['hz', '10']);
});

test.each(['yes', 'local'])('enable-protected-configs %s lets a local client move dir', async (allowed) => {
  const { config } = await setUpConfig({ 'enable-protected-configs': allowed });
  const dir = realpathSync.native(scratchFolder());
  await config('SET', 'dir', dir);
  expect(await config('GET', 'dir')).toEqual(['dir', dir]);
});
