import { once } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Contents } from '../../../src/modules/vector-sets/vector-set';
import { untilInfo } from '../../support/data';
import { watchEffects } from '../../support/effects';
import { embed } from '../../support/embedded';
import { eventually, follow, infoOf } from '../../support/links';
import { command, connect, scratchFolder, setUp } from '../../support/server';

const SIZE = 100;
const add = (n: number, name = `e${n}`) =>
  `VADD k REDUCE 2 VALUES 3 ${Math.cos(n)} ${Math.sin(n)} 0 ${name} EF 20 SETATTR {"n":${n}}`;
const CHANGES = [add(SIZE), add(-1, 'e1'), 'VREM k e2', 'VSETATTR k e3 {}'];

const fill = (call: ReturnType<typeof command>) => Promise.all(Array.from({ length: SIZE }, (_, n) => call(add(n))));

async function setUpWithSet(settings = {}) {
  const parts = await setUp({ 'enable-debug-command': 'yes', ...settings });
  const call = command(parts.redis);
  await fill(call);
  return { ...parts, call, change: () => Promise.all(CHANGES.map(call)) };
}

/** Every element, with its score and attributes. */
const everything = (key = 'k') => `VSIM ${key} ELE e0 COUNT 1000 WITHSCORES WITHATTRIBS`;

it('is copied, renamed, dumped and restored', async () => {
  const { redis, call, change } = await setUpWithSet();
  const before = await call(everything());
  for (const line of ['COPY k a', 'RENAME a b']) await call(line);
  await change();
  const after = await call(everything());
  await redis.restore('c', 0, await redis.dumpBuffer('k'));
  await call('DEBUG RELOAD');
  expect([await call(everything('b')), await call(everything('c'))]).toEqual([before, after]);
  const [changed, copied, restored] = (await call('DEBUG DIGEST-VALUE k b c')) as string[];
  expect([restored === changed, copied === changed]).toEqual([true, false]);
  await expect(call('GET c')).rejects.toThrow(/^WRONGTYPE/);
});

it('keeps its deadline through writes, and is reported by its names when it goes', async () => {
  const server = await embed();
  const call = command(connect(server));
  const events = [];
  server.on('expired', (event) => events.push(event)).on('deleted', (event) => events.push(event));
  for (const line of [add(1), 'PEXPIRE k 10', add(2, 'e1'), add(0)]) await call(line);
  server.clock.advance(11);
  for (const line of [add(2), 'VREM k e2']) await call(line);
  expect(events).toMatchObject([{ type: 'vectorset', value: ['e0', 'e1'] }, { value: ['e2'] }]);
});

it('goes to a fork, which changes apart from it', async () => {
  const server = await embed();
  await command(connect(server))(add(0));
  const fork = await server.fork();
  await command(connect(fork))(add(1));
  const names = [await server.call('VRANGE', 'k', '-', '+'), await fork.call('VRANGE', 'k', '-', '+')];
  await fork.close();
  expect(names).toEqual([['e0'], ['e0', 'e1']]);
});

it('is saved as it was when the snapshot began', async () => {
  const dir = scratchFolder();
  const { redis, call } = await setUpWithSet({ dir });
  const before = await call(everything());
  await redis.pipeline([['bgsave'], ...CHANGES.map((line) => ['call', ...line.split(' ')])]).exec();
  await untilInfo(redis, 'rdb_bgsave_in_progress:0');
  expect(await call(everything())).not.toEqual(before);
  expect(await command((await setUp({ dir })).redis)(everything())).toEqual(before);
});

it.each(['yes', 'no'])('comes back from the log (preamble: %s)', async (preamble) => {
  const { redis, call, change } = await setUpWithSet({ appendonly: 'yes', 'aof-use-rdb-preamble': preamble });
  await call('BGREWRITEAOF');
  await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
  await change();
  const expected = await call(everything());
  await call('DEBUG LOADAOF');
  expect(await call(everything())).toEqual(expected);
});

it('reaches a replica, and so do its changes', async () => {
  const { server, call, change } = await setUpWithSet();
  const replica = command((await follow(server)).redis);
  await change();
  await eventually(async () => expect(await replica(everything())).toEqual(await call(everything())));
  await expect(replica('VREM k e0')).rejects.toThrow(/^READONLY/);
});

it('passes on only the writes that change something', async () => {
  const { server, redis } = await setUp();
  const effects = watchEffects(server);
  const writes = [add(1), 'VSETATTR k e1 x', 'VREM k e1'];
  for (const line of [writes[0], 'VREM k none', 'VSETATTR k none x', ...writes.slice(1)]) await command(redis)(line);
  expect(effects.flat().map((words) => words.join(' '))).toEqual(writes);
});

it('counts towards maxmemory until it is deleted', async () => {
  const { redis } = await setUp();
  const call = command(redis);
  const blob = Buffer.from(new Float32Array(65_536).fill(1).buffer);
  for (const name of ['a', 'b']) await redis.call('VADD', 'k', 'FP32', blob, name, 'NOQUANT');
  expect(await call('MEMORY USAGE k')).toBeGreaterThan(2 * blob.length);
  expect(await call('MEMORY USAGE k')).toBeLessThan(2.2 * blob.length);
  const used = async () => Number((await infoOf(redis, 'memory')).used_memory_dataset);
  const before = await used();
  await call('CONFIG SET maxmemory 1');
  await expect(call(add(1))).rejects.toThrow(/^OOM/);
  for (const name of ['a', 'b']) await call(`VREM k ${name}`);
  expect(before - (await used())).toBeGreaterThan(2 * blob.length);
});

it('works in transactions and scripts, and invalidates what a client has cached', async () => {
  const { server, redis } = await setUp();
  const listener = connect(server, { protocol: 2 });
  await redis.call('CLIENT', 'TRACKING', 'ON', 'REDIRECT', await listener.client('ID'));
  await listener.subscribe('__redis__:invalidate');
  await redis.multi().call('VADD', 'k', 'VALUES', 1, 1, 'a').exec();
  await redis.call('VCARD', 'k');
  const script = "return redis.call('VSETATTR', KEYS[1], 'a', 'x')";
  const [[, keys], result] = await Promise.all([once(listener, 'message'), redis.eval(script, 1, 'k')]);
  expect([keys, result]).toEqual(['k', 1]);
});

it('lists links at both of their ends, with their scores', async () => {
  const { call } = await setUpWithSet();
  const groundOf = async (name: string) => ((await call(`VLINKS k ${name} WITHSCORES`)) as string[][]).at(-1);
  const [neighbour, score] = await groundOf('e0');
  const back = await groundOf(neighbour);
  expect(back[back.indexOf('e0') + 1]).toBe(score);
  expect(Number(score)).toBeCloseTo((1 + Math.cos(Number(neighbour.slice(1)))) / 2, 1);
});

it('gives up a filtered walk after FILTER-EF steps', async () => {
  const { call } = await setUpWithSet();
  // e22 points the other way from e0.
  const search = 'VSIM k ELE e0 COUNT 1 EF 1 FILTER .n==22';
  expect([await call(`${search} FILTER-EF 1`), await call(`${search} FILTER-EF 1000`)]).toEqual([[], ['e22']]);
});

it('draws every element by chance, and repeats one only for a negative count', async () => {
  const call = command(connect(await embed({ seed: 1 })));
  await fill(call);
  const distinct = async (count: number) => new Set((await call(`VRANDMEMBER k ${count}`)) as string[]).size;
  expect([await distinct(90), await distinct(1000), await distinct(-2000)]).toEqual([90, SIZE, SIZE]);
  await expect(call('VRANDMEMBER k -9223372036854775808')).rejects.toThrow('maximum allowed size');
});

it('refuses a projection that is too large, and makes no key', async () => {
  const { redis } = await setUp();
  const adding = redis.call('VADD', 'k', 'REDUCE', 257, 'FP32', Buffer.alloc(4 * 65_536), 'a');
  await expect(adding).rejects.toThrow('at most 16777216 weights');
  expect(await redis.exists('k')).toBe(0);
});

it('takes no new element once it is full, but still moves an old one', async () => {
  const { call } = await setUpWithSet();
  const capacity = vi.spyOn(Contents.prototype, 'capacity', 'get').mockReturnValue(SIZE);
  onTestFinished(() => capacity.mockRestore());
  await expect(call(add(SIZE))).rejects.toThrow('full at 100 elements');
  expect(await call(add(0))).toBe(0);
});

it.each([
  ['7.4', 'VCARD k'],
  ['8.2', 'VRANGE k - +'],
])('pinned to %s, lacks %s', async (version, line) => {
  await expect(command((await setUp({ 'redis-version': version })).redis)(line)).rejects.toThrow('unknown command');
});
