import { describe, expect, it } from 'vitest';
import { eventually, follow, infoOf, psync, untilLinked } from '../support/links';
import { request } from '../support/raw-client';
import { hasRedis, setUpRedis } from '../support/redis';
import { command, setUp } from '../support/server';

const QUIET = { 'repl-ping-replica-period': 1000 };
const WRITABLE = { 'replica-read-only': 'no' };

async function positionOf({ redis }) {
  const { master_replid, master_repl_offset } = await infoOf(redis);
  return { id: master_replid, offset: Number(master_repl_offset) };
}

async function answerTo(server, id, offset) {
  return (await psync(server, id, offset)).answer.split(' ')[0];
}

describe('PSYNC', () => {
  it('resumes only its own history', async () => {
    const primary = await setUp(QUIET);
    await psync(primary.server);
    await primary.redis.set('k', 'v');
    const { id, offset } = await positionOf(primary);
    expect(await answerTo(primary.server, id, offset + 1)).toBe('+CONTINUE');
    expect(await answerTo(primary.server, 'f'.repeat(40), offset + 1)).toBe('+FULLRESYNC');
  });

  it('resumes from the first byte of the backlog to just past the last, and nowhere else', async () => {
    const primary = await setUp({ 'repl-backlog-size': 16_384 });
    await psync(primary.server);
    await primary.redis.multi().set('k', 'x'.repeat(20_000)).client('PAUSE', 1000, 'WRITE').exec();
    const { id, offset } = await positionOf(primary);
    const answers = [];
    for (const step of [-16_384, -16_383, 1, 2]) answers.push(await answerTo(primary.server, id, offset + step));
    expect(answers).toEqual(['+FULLRESYNC', '+CONTINUE', '+CONTINUE', '+FULLRESYNC']);
  });

  it("resumes a promoted replica's old history only up to the promotion", async () => {
    const replica = await follow((await setUp()).server, QUIET);
    await replica.redis.replicaof('NO', 'ONE');
    await replica.redis.set('k', 'v');
    const { master_replid2: id, second_repl_offset: offset } = await infoOf(replica.redis);
    expect(await answerTo(replica.server, id, Number(offset))).toBe('+CONTINUE');
    expect(await answerTo(replica.server, id, Number(offset) + 1)).toBe('+FULLRESYNC');
  });
});

describe('a writable replica', () => {
  it("expires its own keys and fields, but not its primary's, nor during a pause", async () => {
    const primary = await setUp();
    const { redis, clock } = await follow(primary.server, { ...WRITABLE, hz: 100 });
    await redis.set('taken-over', 'v', 'PX', 100);
    await primary.redis.multi().set('theirs', 'v', 'PX', 60_000).set('taken-over', 'v', 'PX', 60_000).exec();
    await primary.redis.wait(1, 0);
    for (const line of ['SET own v PX 100', 'HSET h f v', 'HPEXPIRE h 100 FIELDS 1 f', 'SWAPDB 0 1', 'SELECT 1'])
      await command(redis)(line);
    await command(redis)('CLIENT PAUSE 1000000 WRITE');
    clock.advance(120_000);
    expect(await redis.dbsize()).toBe(4);
    await command(redis)('CLIENT UNPAUSE');
    await eventually(async () => expect(await redis.dbsize()).toBeLessThan(4));
    await eventually(async () => expect(await redis.dbsize()).toBe(2));
    expect((await infoOf(redis)).expired_keys).toBe('1');
  });

  it("gives its replicas the primary's exact stream, and none of its own writes", async () => {
    const top = await setUp(QUIET);
    const middle = await follow(top.server, WRITABLE);
    await top.redis.set('first', 1);
    await eventually(async () => expect(await middle.redis.get('first')).toBe('1'));
    const { id, offset } = await positionOf(top);
    const links = [await psync(top.server, id, offset + 1), await psync(middle.server, id, offset + 1)];
    await middle.redis.set('own', 1);
    await top.redis.multi().set('big', 'x'.repeat(200_000)).incr('n').exec();
    const length = (await positionOf(top)).offset - offset;
    expect(links[1].answer).toBe(`+CONTINUE ${id}`);
    const [direct, relayed] = await Promise.all(links.map(({ link }) => link.read(length)));
    expect(relayed).toBe(direct);
    expect(relayed).toContain(request('incr', 'n'));
  });
});

it.for(hasRedis ? ['Respite', 'Redis'] : ['Respite'])(
  "a replica's %s replica starts in the right database, and outlasts a promotion without a snapshot",
  async (kind) => {
    const top = await setUp();
    const middle = await follow(top.server);
    await top.redis.multi().select(5).set('a', 1).exec();
    await top.redis.wait(1, 0);
    const end = await (kind === 'Redis' ? setUpRedis : setUp)({ replicaof: `127.0.0.1 ${middle.server.port}` });
    await untilLinked(end.redis);
    await top.redis.set('b', 2);
    await end.redis.select(5);
    await eventually(async () => expect(await end.redis.mget('a', 'b')).toEqual(['1', '2']));
    await eventually(async () => expect(await positionOf(end)).toEqual(await positionOf(top)));
    await middle.redis.replicaof('NO', 'ONE');
    await middle.redis.set('c', 3);
    await end.redis.select(0);
    await eventually(async () => expect(await end.redis.get('c')).toBe('3'));
    expect(await infoOf(middle.redis)).toMatchObject({ sync_full: '1', sync_partial_ok: '1' });
  },
);
