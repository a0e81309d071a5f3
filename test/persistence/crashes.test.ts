import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { expect, it } from 'vitest';
import { Dice } from '../../conformance/diff/grammar';
import { CommonGround } from '../../conformance/version-differences';
import { eventually, infoOf } from '../support/links';
import { startProcess } from '../support/process';
import { connect, scratchFolder } from '../support/server';
import { drawTroubledWrites, sendWrites } from '../support/troubled-writes';

const ROUNDS = Number(process.env.CRASH_ROUNDS ?? 8);
const KEYS = 30_000;
const WRITERS = [0, 1, 2, 3];
const SCRIPT = "redis.call('RPUSH', KEYS[2], 'x') return redis.call('INCR', KEYS[1])";
/** The random writes use these databases, and the counters keep out of their way. */
const RANDOM_DATABASES = [0, 1, 15];
const COUNTERS = { db: 9 };

async function randomWrites(dice: Dice, maxmemory: string) {
  const commands = await drawTroubledWrites(dice, 150, new CommonGround([]));
  return commands
    .filter(([name]) => name.toUpperCase() !== 'FLUSHALL')
    .map((args) => (args.join(' ') === 'CONFIG SET maxmemory 0' ? args.with(-1, maxmemory) : args));
}

async function randomData(redis: Redis) {
  const lines = [];
  for (const db of RANDOM_DATABASES) {
    await redis.select(db);
    const describe = async (key: Buffer) => {
      const [, deadline, contents] = await Promise.all([
        // Reading a hash drops its lapsed fields, and the key with the last of them.
        redis.hgetall(key).catch(() => {}),
        redis.pexpiretime(key),
        // As in Redis, whether a new score of -0 keeps its sign depends on the set's form, which a rewrite can change.
        redis.zrange(key, 0, -1, 'WITHSCORES').then(
          (items) => items.map((item, at) => (at % 2 === 1 && item === '-0' ? '0' : item)),
          () => redis.call('DEBUG', 'DIGEST-VALUE', key),
        ),
      ]);
      if (deadline !== -2) lines.push(`${db} ${key.toString('latin1')} ${deadline} ${contents}`);
    };
    await Promise.all((await redis.keysBuffer('*')).map(describe));
  }
  return lines.sort();
}

/** The random writes set limits now and then. A write that is refused for them must leave no trace. */
function ignoreOom(error: Error & { previousErrors?: Error[] }): undefined {
  if (!/\bOOM\b/.test((error.previousErrors?.[0] ?? error).message)) throw error;
}

/** With `maxmemory`, most values are on disk whenever the end comes. */
async function crashRepeatedly(rounds: number, maxmemory = '0') {
  const spills = maxmemory !== '0';
  const dir = scratchFolder();
  const flags = [
    ...(spills ? ['--maxmemory', maxmemory, '--maxdisk', '1gb'] : []),
    '--dir',
    dir,
    '--appendonly',
    'yes',
    '--appendfsync',
    'always',
    '--enable-debug-command',
    'yes',
  ];
  const random = new Dice(1);
  const dice = new Dice(Number(process.env.CRASH_SEED ?? 1));
  let settledData: string[] | undefined;
  const acknowledged = WRITERS.map(() => 0);

  for (let round = 0; round <= rounds; round++) {
    const server = await startProcess(flags);
    const redis = connect(server, COUNTERS);
    expect(server.log(), `round ${round}`).not.toMatch(/fail/i);
    if (settledData) expect(await randomData(connect(server)), `round ${round}`).toEqual(settledData);
    // Enough that a save or a rewrite is often under way when the end comes.
    if (round === 0) await redis.call('DEBUG', 'POPULATE', KEYS, ...(spills ? ['key', 400] : []));
    expect(await redis.exists('key:0', `key:${KEYS - 1}`)).toBe(2);
    for (const writer of WRITERS) {
      const count = Number(await redis.get(`count${writer}`));
      expect(count - acknowledged[writer]).toBeOneOf([0, 1]);
      expect(await redis.llen(`list${writer}`)).toBe(count);
      acknowledged[writer] = count;
    }

    const write = async (writer: number) => {
      const client = connect(server, COUNTERS);
      const keys = [`count${writer}`, `list${writer}`];
      const increment = async () =>
        writer % 2 === 0
          ? client.eval(SCRIPT, 2, keys)
          : (await client.multi().incr(keys[0]).rpush(keys[1], 'x').exec())[0][1];
      for (;;) acknowledged[writer] = Number((await increment().catch(ignoreOom)) ?? acknowledged[writer]);
    };
    const keepWritingAtRandom = async () => {
      while (redis.status === 'ready') await sendWrites(server, await randomWrites(dice, maxmemory));
    };
    const keepSaving = async () => {
      while (redis.status === 'ready') {
        await redis.call(random.below(2) === 0 ? 'BGSAVE' : 'BGREWRITEAOF').catch(() => {});
        await sleep(random.below(30));
      }
    };
    const before = [...acknowledged];
    const work = Promise.allSettled([...WRITERS.map(write), keepSaving()]);
    // However slow the machine, the end comes while all of them are writing.
    await eventually(() => expect(WRITERS.filter((writer) => acknowledged[writer] === before[writer])).toEqual([]));
    await sendWrites(server, await randomWrites(dice, maxmemory));
    if (spills) expect(Number((await infoOf(redis)).spilled_keys)).toBeGreaterThan(KEYS / 2);
    // By turns, the end comes amid the random writes, or after them, when it is known just what must come back.
    const isAmid = round % 2 === 1;
    settledData = isAmid ? undefined : await randomData(connect(server));
    const moreWork = Promise.allSettled(isAmid ? [keepWritingAtRandom()] : []);
    await sleep(random.below(150));
    await server.kill();
    await Promise.all([work, moreWork]);
  }
  expect(Math.min(...acknowledged)).toBeGreaterThan(0);
  expect(readdirSync(dir).filter((name) => name.endsWith('.spill'))).toEqual([]);
}

it('loses no acknowledged write to kill -9, and tears no transaction', { timeout: ROUNDS * 10_000 }, () =>
  crashRepeatedly(ROUNDS),
);

it('does the same with most values on disk', { timeout: ROUNDS * 10_000 }, () =>
  crashRepeatedly(Math.ceil(ROUNDS / 4), '8mb'),
);
