import { describe, expect, it } from 'vitest';
import { eventually, follow, infoOf, psync, untilLinked } from '../support/links';
import { hasRedis, setUpRedis } from '../support/redis';
import { command, connect, setUp } from '../support/server';

const QUIET = { 'repl-ping-replica-period': 1000, 'repl-diskless-sync-delay': 0 };
const WITH_REDIS = [
  ['Respite', 'Redis', 'Respite'],
  ['Redis', 'Respite', 'Redis'],
  ['Redis', 'Respite', 'Respite'],
];

async function start(kind: string, primary?) {
  const settings = { ...QUIET, ...(primary && { replicaof: `127.0.0.1 ${primary.port}` }) };
  const { redis } = await (kind === 'Redis' ? setUpRedis : setUp)(settings);
  if (primary) await untilLinked(redis);
  return { redis, port: redis.options.port };
}

function untilInfo({ redis }, fields) {
  return eventually(async () => expect(await infoOf(redis)).toMatchObject(fields));
}

/** A primary whose replica lacks its last write, and will until CLIENT UNPAUSE. */
async function withLaggingReplica() {
  const primary = await start('Respite');
  const replica = await start('Respite', primary);
  await command(replica.redis)('CLIENT PAUSE 1000000 WRITE');
  await primary.redis.set('k', 'last');
  return { primary, replica, run: command(primary.redis) };
}

/** Resolves once the write is held up, with a promise of its reply or error. */
async function heldWrite(primary) {
  const outcome = connect(primary)
    .set('held', 1)
    .catch((error) => error.message);
  await untilInfo(primary, { blocked_clients: '1' });
  return { outcome };
}

it.for([['Respite', 'Respite', 'Respite'], ...(hasRedis ? WITH_REDIS : [])])(
  'FAILOVER from %s to %s loses no write, and needs no snapshot for another %s replica',
  async (kinds) => {
    const old = await start(kinds[0]);
    const [next, other] = await Promise.all([start(kinds[1], old), start(kinds[2], old)]);
    await eventually(async () => expect((await old.redis.role())[2]).toHaveLength(2));
    const writer = connect(old, { db: 3 });
    let count = await writer.incr('n');
    const writing = (async () => {
      for (;;) count = await writer.incr('n');
    })().catch((error) => error.message);
    await command(old.redis)(`FAILOVER TO 127.0.0.1 ${next.port}`);
    expect(await writing).toMatch(/^READONLY/);
    await untilInfo(old, { role: 'slave', master_failover_state: 'no-failover', master_link_status: 'up' });
    await other.redis.replicaof('127.0.0.1', next.port);
    for (const { redis } of [old, next, other]) await redis.select(3);
    expect(await next.redis.incr('n')).toBe(count + 1);
    for (const { redis } of [old, other])
      await eventually(async () => expect(await redis.get('n')).toBe(String(count + 1)));
    expect(await infoOf(next.redis)).toMatchObject({ role: 'master', sync_full: '0', sync_partial_ok: '2' });
  },
);

describe('FAILOVER', () => {
  it('holds writes until the replica has caught up, and meanwhile keeps its role', async () => {
    const { primary, replica, run } = await withLaggingReplica();
    await run('FAILOVER');
    const { outcome } = await heldWrite(primary);
    await run('CLIENT UNPAUSE');
    await expect(run('FAILOVER')).rejects.toThrow('ERR FAILOVER already in progress.');
    await expect(run('REPLICAOF NO ONE')).rejects.toThrow('ERR REPLICAOF not allowed while failing over.');
    expect((await psync(primary)).answer).toBe("-NOMASTERLINK Can't SYNC while failing over");
    expect(await infoOf(primary.redis)).toMatchObject({ role: 'master', master_failover_state: 'waiting-for-sync' });
    await command(replica.redis)('CLIENT UNPAUSE');
    expect(await outcome).toMatch(/^READONLY/);
    expect(await replica.redis.mget('k', 'held')).toEqual(['last', null]);
  });

  it('runs the held writes when it is aborted', async () => {
    const { primary, run } = await withLaggingReplica();
    await run('FAILOVER');
    const { outcome } = await heldWrite(primary);
    await run('FAILOVER ABORT');
    expect(await outcome).toBe('OK');
  });

  it('gives up when the data is replaced', async () => {
    const { server, redis } = await setUp();
    await psync(server);
    await command(redis)('FAILOVER');
    server.dataReplaced();
    expect(await redis.set('k', 'v')).toBe('OK');
  });

  it('gives up when the time is up', async () => {
    const { primary, run } = await withLaggingReplica();
    await run('FAILOVER TIMEOUT 20');
    expect(await run('SET k later')).toBe('OK');
    expect(await infoOf(primary.redis)).toMatchObject({ role: 'master', master_failover_state: 'no-failover' });
  });

  it('with FORCE, takes the data of a replica that never caught up', async () => {
    const { primary, replica, run } = await withLaggingReplica();
    await run(`FAILOVER TO 127.0.0.1 ${replica.port} FORCE TIMEOUT 1`);
    await untilInfo(primary, { master_link_status: 'up', master_failover_state: 'no-failover' });
    expect(await run('GET k')).toBe(null);
  });

  it('stays the primary if the replica refuses to take over', async () => {
    const { primary, replica, run } = await withLaggingReplica();
    await command(replica.redis)('ACL SETUSER default -psync');
    await run('FAILOVER');
    const { outcome } = await heldWrite(primary);
    await command(replica.redis)('CLIENT UNPAUSE');
    expect(await outcome).toBe('OK');
    await eventually(async () => expect(await replica.redis.get('held')).toBe('1'));
    expect(await infoOf(primary.redis)).toMatchObject({ role: 'master', sync_full: '1' });
  });

  it('passes over a replica that has acknowledged nothing', async () => {
    const primary = await start('Respite');
    await psync(primary);
    await untilInfo(primary, { slave0: expect.stringContaining('online') });
    await command(primary.redis)('FAILOVER TIMEOUT 20');
    expect(await primary.redis.set('k', 'v')).toBe('OK');
  });

  it('refuses what makes no sense, and changes no role', async () => {
    const primary = await start('Respite');
    await expect(command(primary.redis)('FAILOVER')).rejects.toThrow('ERR FAILOVER requires connected replicas.');
    const replica = await start('Respite', primary);
    const { master_replid: id } = await infoOf(primary.redis);
    for (const [{ redis }, line, error] of [
      [primary, 'FAILOVER ABORT', 'No failover in progress.'],
      [primary, 'FAILOVER TIMEOUT 1 ABORT', 'syntax error'],
      [primary, 'FAILOVER TO host', 'syntax error'],
      [primary, 'FAILOVER TIMEOUT 0', 'FAILOVER timeout must be greater than 0'],
      [primary, 'FAILOVER TIMEOUT 1 FORCE', 'FAILOVER with force option requires both'],
      [primary, 'FAILOVER TO 127.0.0.1 1', 'FAILOVER target HOST and PORT is not a replica.'],
      [primary, `PSYNC ${id} 1 FAILOVER`, "PSYNC FAILOVER can't be sent to a master."],
      [replica, 'FAILOVER', 'FAILOVER is not valid when server is a replica.'],
      [replica, 'PSYNC other 1 FAILOVER', 'PSYNC FAILOVER replid must match my replid.'],
      [replica, `PSYNC ${id} x FAILOVER`, 'value is not an integer'],
    ] as const) {
      await expect(command(redis)(line)).rejects.toThrow(`ERR ${error}`);
    }
    expect((await replica.redis.role())[0]).toBe('slave');
  });
});

describe('a server that is pointed at another primary', () => {
  it('resumes in the database that the stream had selected', async () => {
    const top = await start('Respite');
    const [middle, end] = await Promise.all([start('Respite', top), start('Respite', top)]);
    await top.redis.multi().select(5).set('a', 1).exec();
    await top.redis.wait(2, 0);
    await end.redis.replicaof('127.0.0.1', middle.port);
    await top.redis.set('b', 2);
    await end.redis.select(5);
    await eventually(async () => expect(await end.redis.mget('a', 'b')).toEqual(['1', '2']));
    expect((await infoOf(middle.redis)).sync_full).toBe('0');
  });

  it.each(['before', 'in the same transaction'])('drops a write that it alone took, %s', async (when) => {
    const old = await start('Respite');
    const next = await start('Respite', old);
    await next.redis.replicaof('NO', 'ONE');
    const batch = when === 'before' ? old.redis.pipeline() : old.redis.multi();
    await batch.set('stray', 1).replicaof('127.0.0.1', next.port).exec();
    await untilLinked(old.redis);
    expect(await old.redis.get('stray')).toBe(null);
  });

  it('syncs in full from a promoted replica whose data has been replaced', async () => {
    const top = await start('Respite');
    const [next, other] = await Promise.all([follow(top), start('Respite', top)]);
    await top.redis.multi().set('k', 'v').client('PAUSE', 1_000_000, 'WRITE').exec();
    for (const { redis } of [next, other]) await eventually(async () => expect(await redis.get('k')).toBe('v'));
    next.server.dataReplaced();
    await next.redis.replicaof('NO', 'ONE');
    await other.redis.replicaof('127.0.0.1', next.server.port);
    await untilInfo(next, { sync_full: '1' });
  });

  it('syncs in full if its data has been replaced', async () => {
    const top = await start('Respite');
    const [next, other] = await Promise.all([start('Respite', top), follow(top)]);
    other.server.dataReplaced();
    await other.redis.replicaof('127.0.0.1', next.port);
    await untilInfo(next, { sync_full: '1' });
  });
});

it('a replica evicts only with replica-ignore-maxmemory no, and not during a pause', async () => {
  const primary = await start('Respite');
  const { redis } = await follow(primary, { 'maxmemory-policy': 'allkeys-lru' });
  await redis.config('SET', 'maxmemory', Number((await infoOf(redis)).used_memory) + 1_000_000);
  for (let key = 0; key < 40; key++) await primary.redis.set(`k${key}`, 'x'.repeat(100_000));
  await primary.redis.wait(1, 0);
  expect(await redis.dbsize()).toBe(40);
  await command(redis)('CLIENT PAUSE 1000000 WRITE');
  await redis.config('SET', 'replica-ignore-maxmemory', 'no');
  expect(await redis.dbsize()).toBe(40);
  await command(redis)('CLIENT UNPAUSE');
  expect(await redis.dbsize()).toBeLessThan(20);
  expect(await primary.redis.dbsize()).toBe(40);
});
