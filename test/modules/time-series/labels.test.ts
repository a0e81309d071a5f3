import { expect, it } from 'vitest';
import { Random } from '../../../src/support/random';
import { setUpNodes } from '../../cluster/nodes';
import { embed } from '../../support/embedded';
import { eventually, follow } from '../../support/links';
import { command, connect, scratchFolder, setUp } from '../../support/server';

const KEYS = ['a', 'b', 'c', '__proto__'];

it('finds what TS.INFO shows, whatever happens to keys and databases', async () => {
  const server = await embed();
  const redis = connect(server);
  const call = command(redis);
  const random = new Random(21);
  const pick = <Item>(items: Item[]) => items[random.below(items.length)];
  const key = () => pick(KEYS);
  const labels = () => `LABELS kind ${pick(['x', 'y'])}${pick(['', ' zone 1', ' zone 2'])}`;
  const steps: (() => Promise<unknown>)[] = [
    ...new Array(3).fill(() => call(`TS.CREATE ${key()} ${labels()}`)),
    () => call(`TS.ADD ${key()} * 1 ${labels()}`),
    () => call(`TS.INCRBY ${key()} 1 ${labels()}`),
    () => call(`TS.ALTER ${key()} ${pick([labels(), 'LABELS'])}`),
    () => call(`${pick(['DEL', 'UNLINK'])} ${key()}`),
    () => call(pick([`SET ${key()} 1`, `MSET ${key()} 1 ${key()} 2`, `SUNIONSTORE ${key()} none`])),
    () => call(`RENAME ${key()} ${key()}`),
    () => call(`COPY ${key()} ${key()} DB ${pick([0, 1])} REPLACE`),
    () => call(`MOVE ${key()} ${pick([0, 1])}`),
    () => call(`PEXPIRE ${key()} ${pick([0, 3])}`),
    async () => redis.restore(key(), 0, await redis.dumpBuffer(key()), 'REPLACE'),
    () => call(`SELECT ${pick([0, 1])}`),
    () => call(pick(['SWAPDB 0 1', 'SWAPDB 1 2', 'SWAPDB 0 0', 'FLUSHDB'])),
  ];
  let found = 0;
  for (let round = 0; round < 500; round++) {
    await pick(steps)().catch(() => {});
    server.clock.advance(1);
    if (random.below(3) === 0) continue;
    const answer = await call('TS.QUERYINDEX kind=x zone!=1');
    const infos = await Promise.all(KEYS.map((name) => call(`TS.INFO ${name}`).catch(() => '')));
    const texts = infos.map((info) => JSON.stringify(info));
    const expected = KEYS.filter((_, at) => /"kind"[,:]"x"/.test(texts[at]) && !/"zone"[,:]"1"/.test(texts[at]));
    expect(answer, `round ${round}`).toEqual(expected.sort());
    found += expected.length;
  }
  expect(found).toBeGreaterThan(50);
});

it('follows a reload, an eviction and a primary', async () => {
  const { redis, server } = await setUp({ 'enable-debug-command': 'yes', dir: scratchFolder() });
  const call = command(redis);
  await call('TS.CREATE a LABELS kind x');
  expect(await call('TS.QUERYINDEX kind=x')).toEqual(['a']);
  await call('DEBUG RELOAD');
  expect(await call('TS.QUERYINDEX kind=x')).toEqual(['a']);
  const onReplica = command((await follow(server)).redis);
  expect(await onReplica('TS.QUERYINDEX kind=x')).toEqual(['a']);
  await call('TS.ALTER a LABELS kind y');
  await eventually(async () => expect(await onReplica('TS.QUERYINDEX kind=y')).toEqual(['a']));
  await call('CONFIG SET maxmemory-policy allkeys-lru maxmemory 1');
  expect(await call('TS.QUERYINDEX kind=y')).toEqual([]);
});

it('keeps a name apart from a value, whatever bytes they hold', async () => {
  const call = command((await setUp()).redis);
  await call('TS.CREATE k LABELS a=b c');
  expect(await call('TS.QUERYINDEX a=b')).toEqual([]);
});

it('answers for every shard of a cluster, or not at all', async () => {
  const { cluster, nodes } = await setUpNodes({ replicas: 1 });
  for (const [index, key] of ['{b}', '{c}', '{a}'].entries())
    await nodes[index].send(`TS.ADD ${key} 1 ${index} LABELS kind x`);
  expect(await nodes[0].send('TS.QUERYINDEX kind=x')).toEqual(['{a}', '{b}', '{c}']);
  expect(JSON.stringify(await nodes[1].send('TS.MRANGE - + FILTER kind=x GROUPBY kind REDUCE sum'))).toMatch(
    /\[1,"?3"?\]/,
  );
  await nodes[2].send('PEXPIRE {a} 5');
  cluster.clock.advance(6);
  expect(await nodes[0].send('TS.QUERYINDEX kind=x')).toEqual(['{b}', '{c}']);
  await cluster.nodes[1].stop();
  expect(await nodes[0].send('TS.MGET FILTER kind=x')).toMatch(/a shard of the cluster is down/);
});
