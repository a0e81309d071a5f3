import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { eventually } from '../support/links';
import { startProcess } from '../support/process';
import { connect, scratchFolder } from '../support/server';

const ROUNDS = Number(process.env.CRASH_ROUNDS ?? 8);
const WRITERS = [0, 1, 2, 3];
const SCRIPT = "redis.call('RPUSH', KEYS[2], 'x') return redis.call('INCR', KEYS[1])";

it('loses no acknowledged write to kill -9, and tears no transaction', { timeout: ROUNDS * 10_000 }, async () => {
  const flags = [
    '--dir',
    scratchFolder(),
    '--appendonly',
    'yes',
    '--appendfsync',
    'always',
    '--enable-debug-command',
    'yes',
  ];
  const random = new Random(1);
  const acknowledged = WRITERS.map(() => 0);

  for (let round = 0; round <= ROUNDS; round++) {
    const server = await startProcess(flags);
    const redis = connect(server);
    // Enough that a save or a rewrite is often under way when the end comes.
    if (round === 0) await redis.call('DEBUG', 'POPULATE', 30_000);
    expect(await redis.exists('key:0', 'key:29999')).toBe(2);
    for (const writer of WRITERS) {
      const count = Number(await redis.get(`count${writer}`));
      expect(count - acknowledged[writer]).toBeOneOf([0, 1]);
      expect(await redis.llen(`list${writer}`)).toBe(count);
      acknowledged[writer] = count;
    }

    const write = async (writer: number) => {
      const client = connect(server);
      const keys = [`count${writer}`, `list${writer}`];
      for (;;) {
        acknowledged[writer] = Number(
          writer % 2 === 0
            ? await client.eval(SCRIPT, 2, keys)
            : (await client.multi().incr(keys[0]).rpush(keys[1], 'x').exec())[0][1],
        );
      }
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
    await sleep(random.below(250));
    await server.kill();
    await work;
  }
  expect(Math.min(...acknowledged)).toBeGreaterThan(0);
});
