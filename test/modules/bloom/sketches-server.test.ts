import { describe, expect, it } from 'vitest';
import { untilInfo } from '../../support/data';
import { eventually, follow } from '../../support/links';
import { command, connect, setUp } from '../../support/server';
import { figure, fill, SMALL } from '../../support/spill';

/** DUMP payloads from Redis 8.8.0, each with a question and Redis's answer. */
const RECORDED = [
  ['B4EIxKT5Ng8QAAIIAgICCAXDG0BAAQAA4AUAAAWgDgADoAdAAMATQADgAxcgAAAAAA4AOhoR4h/EcMo=', 'CMS.QUERY k a b c', [3, 5, 0]],
  [
    'B4FOikr5Ng8QAAIDAggCAgTNzMzMzMzsPwXDJ0CAAQAA4BUABJft3yoF4AIiBBf1PPID4AIPwADgByfAAOAPL4AAAQAABcMtQEgBAADgDQAEF/U88gEgGggQpcRFZn8AAAMgC0AAA5ft3ypAFwAYoBcABUAUIAAFAQAFAmEABQJiAAAOAOn1beNei8KT',
    'TOPK.LIST k WITHCOUNT',
    ['b', 5, 'a', 3],
  ],
  [
    'B4FMMhL5Ng8QAAQAAAAAAAAUQAQAAAAAAADwPwQAAAAAAAAkQAIoAgQCAAIBBAAAAAAAABBABAAAAAAAAAAABAAAAAAAAPA/BAAAAAAAAABABAAAAAAAAAhABAAAAAAAACRABAAAAAAAAPA/BAAAAAAAAPA/BAAAAAAAAPA/BAAAAAAAAPA/AA4AzbPsDmL6rWE=',
    'TDIGEST.BYRANK k 0 3',
    ['1', '10'],
  ],
  // Redis saves no node for a lone observation.
  [
    'B4FMMhL5Ng8QAAQAAAAAAABZQAQAAAAAAAAcQAQAAAAAAAAcQAJCYgIAAgECAAQAAAAAAAAAAAQAAAAAAADwPwAOABM8DTG/iY9t',
    'TDIGEST.MAX k',
    '7',
  ],
] as const;

const numbers = (count: number, step: number) => Array.from({ length: count }, (_, at) => (at * step) % 101).join(' ');

/** Each type small enough for its key's block, and large enough for pages. */
const KINDS = [
  ['CMS.INITBYDIM k 20 3', 'CMS.INCRBY', 'CMS.QUERY'],
  ['CMS.INITBYDIM k 5000 3', 'CMS.INCRBY', 'CMS.QUERY'],
  ['TOPK.RESERVE k 5', 'TOPK.ADD', 'TOPK.COUNT'],
  ['TOPK.RESERVE k 900 8 2 0.9', 'TOPK.ADD', 'TOPK.COUNT'],
  ['TDIGEST.CREATE k COMPRESSION 10', 'TDIGEST.ADD', 'TDIGEST.CDF'],
  ['TDIGEST.CREATE k COMPRESSION 500', 'TDIGEST.ADD', 'TDIGEST.CDF'],
];

describe.each(KINDS)('%s', (create, add, ask) => {
  const question = (key: string) => `${ask} ${key} ${numbers(101, 1)}`;

  it('is copied, renamed, restored, watched and expired like any key', async () => {
    const { server, redis, clock } = await setUp();
    const call = command(redis);
    for (const line of [create, `${add} k ${numbers(200, 7)}`, 'COPY k copy', 'RENAME copy moved']) await call(line);
    await redis.restore('restored', 0, await redis.dumpBuffer('k'));
    const before = await call(question('k'));
    await redis.watch('k');
    await connect(server).eval(`return redis.call('${add}', KEYS[1], 5, 500)`, 1, 'k');
    expect(await redis.multi().ping().exec()).toBeNull();
    expect(await call(question('k'))).not.toEqual(before);
    expect([await call(question('moved')), await call(question('restored'))]).toEqual([before, before]);
    await redis.pexpire('k', 10);
    await call(`${add} k 1 1`);
    clock.advance(11);
    expect(await redis.exists('k')).toBe(0);
  });

  it('reaches a replica and comes back from a rewritten log', async () => {
    const settings = { appendonly: 'yes', 'aof-use-rdb-preamble': 'no', 'enable-debug-command': 'yes' };
    const { server, redis } = await setUp(settings);
    const call = command(redis);
    // Reading a digest compresses it, as saving it does.
    for (const line of [create, `${add} k ${numbers(200, 7)}`, question('k'), 'BGREWRITEAOF']) await call(line);
    await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
    const replica = await follow(server);
    await call(`${add} k ${numbers(300, 11)}`);
    const expected = await call(question('k'));
    await eventually(async () => expect(await command(replica.redis)(question('k'))).toEqual(expected));
    await call('DEBUG LOADAOF');
    expect(await call(question('k'))).toEqual(expected);
  });
});

it('reads a digest without a write that others could notice', async () => {
  const { server, redis } = await setUp();
  for (const line of ['TDIGEST.CREATE k', 'TDIGEST.ADD k 3 1 2', 'WATCH k']) await command(redis)(line);
  const changes = await figure(redis, 'rdb_changes_since_last_save');
  expect(await connect(server).call('TDIGEST.QUANTILE', 'k', 0.5)).toEqual(['2']);
  expect(await redis.multi().ping().exec()).toEqual([[null, 'PONG']]);
  expect(await figure(redis, 'rdb_changes_since_last_save')).toBe(changes);
});

it.each([KINDS[0], KINDS[2], KINDS[4]])('moves to disk and back: %s', async (create, add, ask) => {
  const { redis } = await setUp(SMALL);
  const call = command(redis);
  for (const line of [create, `${add} k ${numbers(200, 7)}`, 'COPY k twin']) await call(line);
  const expected = await call(`${ask} twin 7 14`);
  await fill(redis);
  expect([await call(`${ask} k 7 14`), await call(`${ask} k 7 14`)]).toEqual([expected, expected]);
  expect(await figure(redis, 'total_disk_reads')).toBe(1);
});

it.each(RECORDED)("loads Redis's payload %#", async (payload, question, answer) => {
  const { redis } = await setUp();
  await redis.restore('k', 0, Buffer.from(payload, 'base64'));
  expect(await command(redis)(question)).toEqual(answer);
});

it('counts a sketch in full from the start, and refuses one past the limits', async () => {
  const call = command((await setUp()).redis);
  await call('CMS.INITBYDIM k 1000000 2');
  expect(await call('MEMORY USAGE k')).toBeGreaterThan(8_000_000);
  await expect(call('CMS.INITBYDIM x 536870912 1')).rejects.toThrow('Insufficient memory');
  await expect(call('TOPK.RESERVE x 100000000')).rejects.toThrow('Insufficient memory');
  await expect(call('TDIGEST.CREATE x COMPRESSION 1000001')).rejects.toThrow('allocation failed');
});

it('ends the reply of TOPK.INCRBY at a bad increment', async () => {
  const call = command((await setUp()).redis);
  await call('TOPK.RESERVE k 3');
  expect(await call('TOPK.INCRBY k a 2 b x c 1')).toEqual([null, expect.any(Error)]);
  expect(await call('TOPK.LIST k WITHCOUNT')).toEqual(['a', 2]);
});

it('refuses a merge whose weight would not fit 64 bits', async () => {
  const call = command((await setUp()).redis);
  for (const line of ['TDIGEST.CREATE k', 'TDIGEST.ADD k 1 2']) await call(line);
  for (let doublings = 0; doublings < 61; doublings++) await call('TDIGEST.MERGE k 1 k');
  await expect(call('TDIGEST.MERGE k 1 k')).rejects.toThrow('overflow detected');
  expect(await call('TDIGEST.RANK k 3')).toEqual([2 ** 62]);
});
