import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { untilInfo } from '../../support/data';
import { watchEffects } from '../../support/effects';
import { embed } from '../../support/embedded';
import { eventually, follow, infoOf } from '../../support/links';
import { command, connect, scratchFolder, setUp } from '../../support/server';

const rows = Array.from({ length: 5000 }, (_, id) => ({ id, name: `row${id}` }));
const nested = (depth: number) => `${'['.repeat(depth)}0${']'.repeat(depth)}`;

describe.each([
  ['small', '{"n":1,"big":9007199254740993,"f":1.0}'],
  ['large', JSON.stringify({ n: 1, rows, text: 'x'.repeat(200_000) })],
])('a %s document', (_, text) => {
  const changed = text.replace('"n":1', '"n":2');

  async function setUpWithDocument(settings = {}) {
    const parts = await setUp({ 'enable-debug-command': 'yes', ...settings });
    await parts.redis.call('JSON.SET', 'k', '$', text);
    return { ...parts, call: command(parts.redis) };
  }

  it('is copied, renamed, dumped and restored', async () => {
    const { redis, call } = await setUpWithDocument();
    for (const line of ['COPY k a', 'RENAME a b', 'JSON.NUMINCRBY k n 1']) await call(line);
    await redis.restore('c', 0, await redis.dumpBuffer('k'));
    await call('DEBUG RELOAD');
    expect(await call('JSON.MGET k b c .')).toEqual([changed, text, changed]);
    expect(await call('TYPE c')).toBe('ReJSON-RL');
    await expect(call('GET c')).rejects.toThrow(/^WRONGTYPE/);
  });

  it('keeps its deadline through writes, and is reported as text when it expires', async () => {
    const server = await embed();
    const redis = connect(server);
    const events = [];
    server.on('expired', (event) => events.push(event));
    await redis.call('JSON.SET', 'k', '$', '0');
    await redis.pexpire('k', 10);
    await redis.call('JSON.SET', 'k', '$', text);
    server.clock.advance(11);
    expect(events).toMatchObject([{ key: 'k', type: 'ReJSON-RL', value: text }]);
  });

  it('goes to a fork, which changes apart from it', async () => {
    const server = await embed();
    await server.call('JSON.SET', 'k', '$', text);
    const fork = await server.fork();
    await fork.call('JSON.SET', 'k', 'n', '2');
    const texts = [await server.call('JSON.GET', 'k'), await fork.call('JSON.GET', 'k')];
    await fork.close();
    expect(texts).toEqual([text, changed]);
  });

  it('is saved as it was when the snapshot began', async () => {
    const dir = scratchFolder();
    const { redis } = await setUpWithDocument({ dir });
    await redis.pipeline().bgsave().call('JSON.SET', 'k', 'n', '2').call('JSON.DEL', 'k', 'rows').exec();
    await untilInfo(redis, 'rdb_bgsave_in_progress:0');
    expect(await (await setUp({ dir })).redis.call('JSON.GET', 'k')).toBe(text);
  });

  it.each(['yes', 'no'])('comes back from the log (preamble: %s)', async (preamble) => {
    const { redis, call } = await setUpWithDocument({ appendonly: 'yes', 'aof-use-rdb-preamble': preamble });
    await call('BGREWRITEAOF');
    await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
    for (const line of ['JSON.NUMINCRBY k n 1', 'DEBUG LOADAOF']) await call(line);
    expect(await call('JSON.GET k')).toBe(changed);
  });

  it('reaches a replica, and so do its changes', async () => {
    const { server, call } = await setUpWithDocument();
    const replica = command((await follow(server)).redis);
    await call('JSON.MERGE k $ {"n":2}');
    await eventually(async () => expect(await replica('JSON.GET k')).toBe(changed));
    await expect(replica('JSON.DEL k')).rejects.toThrow(/^READONLY/);
  });

  it('counts towards maxmemory until it is deleted', async () => {
    const { redis, call } = await setUpWithDocument();
    expect(await call('MEMORY USAGE k')).toBeGreaterThan(text.length);
    expect(await call('MEMORY USAGE k')).toBeLessThan(text.length * 1.5 + 100);
    const used = async () => Number((await infoOf(redis, 'memory')).used_memory_dataset);
    const before = await used();
    await call('CONFIG SET maxmemory 1');
    await expect(call('JSON.SET k n 2')).rejects.toThrow(/^OOM/);
    expect(await call('JSON.DEL k')).toBe(1);
    expect(before - (await used())).toBeGreaterThan(text.length);
  });
});

it.each([
  ['$', '{"a":1}'],
  ['$.a', '{}'],
])('reports the deletion of a key by JSON.DEL %s', async (path, value) => {
  const server = await embed();
  const events = [];
  server.on('deleted', (event) => events.push(event));
  await server.call('JSON.SET', 'k', '$', '{"a":1}');
  await server.call('JSON.DEL', 'k', path);
  expect(events).toMatchObject([{ key: 'k', value }]);
});

it('works in transactions and scripts, and breaks a watch', async () => {
  const { server, redis } = await setUp();
  await redis.multi().call('JSON.SET', 'k', '$', '[]').call('JSON.ARRAPPEND', 'k', '$', '1').exec();
  await redis.watch('k');
  expect(await connect(server).eval("return redis.call('JSON.ARRAPPEND', KEYS[1], '$', 2)", 1, 'k')).toEqual([2]);
  expect(await redis.multi().call('JSON.CLEAR', 'k').exec()).toBeNull();
});

it('is allowed by the category @json', async () => {
  const call = command((await setUp()).redis);
  await call('ACL SETUSER u ~* +@json');
  expect(await call('ACL DRYRUN u JSON.SET k $ 1')).toBe('OK');
  expect(await call('ACL DRYRUN u SET k 1')).toMatch(/no permissions/);
});

it('announces and passes on the writes that change something', async () => {
  const { server, redis } = await setUp({ 'notify-keyspace-events': 'Kgd' });
  const effects = watchEffects(server);
  const listener = connect(server);
  const events = [];
  await listener.on('message', (_, event) => events.push(event)).subscribe('__keyspace@0__:k');
  const writes = [
    ...['SET k $ {"a":[],"n":1,"s":""}', 'MSET k b true', 'MERGE k n 2', 'TOGGLE k b', 'STRAPPEND k s "x"'],
    ...['NUMINCRBY k n 1', 'NUMMULTBY k n 2', 'NUMPOWBY k n 2', 'ARRAPPEND k a 1 2', 'ARRINSERT k a 0 3'],
    ...['ARRPOP k a', 'ARRTRIM k a 0 0', 'CLEAR k a', 'DEL k'],
  ].map((line) => `JSON.${line}`);
  const idle = ['JSON.SET k n 1 NX', 'JSON.DEL k none', 'JSON.TOGGLE k $.n', 'JSON.CLEAR k s'];
  for (const line of [writes[0], ...idle, ...writes.slice(1)]) await command(redis)(line);
  await listener.ping();
  expect(events).toEqual(writes.map((line) => line.split(' ')[0].toLowerCase()));
  expect(effects.flat().map((words) => words.join(' '))).toEqual(writes);
});

it('passes on FPHA as the numbers that it gave', async () => {
  const { server, redis } = await setUp();
  const effects = watchEffects(server);
  await command(redis)('JSON.SET k $ [1.001,2] FPHA bf16 NX');
  expect(effects).toEqual([[['JSON.SET', 'k', '$', '[1.0,2.0]', 'NX']]]);
});

it('invalidates what a client has cached', async () => {
  const { server, redis } = await setUp();
  const listener = connect(server, { protocol: 2 });
  await redis.call('CLIENT', 'TRACKING', 'ON', 'REDIRECT', await listener.client('ID'));
  await listener.subscribe('__redis__:invalidate');
  for (const line of ['JSON.SET k $ [1]', 'JSON.GET k']) await command(redis)(line);
  const [[, keys]] = await Promise.all([once(listener, 'message'), redis.call('JSON.ARRPOP', 'k')]);
  expect(keys).toBe('k');
});

it.each([
  ['JSON.NUMMULTBY k $.n[0,1] 1e10', 'result is not a number'],
  ['JSON.ARRINSERT k $.a[0,1] 2 0', 'ERR index out of bounds'],
  ['JSON.ARRAPPEND k $.n 1 x', 'expected value at line 1 column 1'],
  ['JSON.MSET k $.n 1 missing $.a 1', 'ERR new objects must be created at the root'],
])('changes nothing when %s fails part of the way', async (line, error) => {
  const call = command((await setUp()).redis);
  const text = '{"n":[1,1e300],"a":[[1,2],[]]}';
  await call(`JSON.SET k $ ${text}`);
  await expect(call(line)).rejects.toThrow(error);
  expect(await call('JSON.GET k')).toBe(text);
});

it('lets a document nest 512 deep, and reload', async () => {
  const call = command((await setUp({ 'enable-debug-command': 'yes' })).redis);
  const path = (depth: number) => `$${'[0]'.repeat(depth)}`;
  for (const depth of [0, 127, 254, 381]) await call(`JSON.SET k ${path(depth)} ${nested(127)}`);
  await expect(call(`JSON.SET k ${path(508)} ${nested(5)}`)).rejects.toThrow('may nest 512 deep');
  await expect(call(`JSON.ARRAPPEND k ${path(507)} ${nested(5)}`)).rejects.toThrow('may nest 512 deep');
  for (const line of [`JSON.SET k ${path(508)} ${nested(4)}`, 'DEBUG RELOAD']) await call(line);
  expect(await call('JSON.GET k')).toBe(nested(512));
});

it('refuses at once to grow a document past 1 GB', async () => {
  const call = command((await setUp()).redis);
  await call(`JSON.SET k $ ${JSON.stringify(rows)}`);
  await expect(call(`JSON.SET k $[*] "${'x'.repeat(250_000)}"`)).rejects.toThrow('maximum size');
});
