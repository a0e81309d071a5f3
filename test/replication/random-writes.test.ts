import { describe, expect, it, onTestFinished } from 'vitest';
import { Comparison } from '../../conformance/diff/comparison';
import { Dice } from '../../conformance/diff/grammar';
import { versionOf } from '../../conformance/diff/tester';
import { eventually, infoOf, startCutter, untilLinked } from '../support/links';
import { hasRedis, setUpRedis } from '../support/redis';
import { connect, startServer } from '../support/server';
import { addressOf, drawTroubledWrites, GroundOfCopies, sendWrites } from '../support/troubled-writes';

const ROUNDS = Number(process.env.REPLICATION_ROUNDS ?? 12);
const SETTINGS = { 'repl-diskless-sync-delay': 0, 'enable-debug-command': 'yes', hz: 100 };

async function setUpOurs(settings) {
  const server = await startServer(settings);
  onTestFinished(() => server.close());
  return { server, redis: connect(server) };
}

describe.skipIf(!hasRedis)('under random writes, lapses, eviction and OOM, with the link cut at random', () => {
  it.each([
    ['a Redis replica ends with our data', setUpOurs, setUpRedis],
    ["our replica ends with Redis's data", setUpRedis, setUpOurs],
    ['our replica ends with our data', setUpOurs, setUpOurs],
  ])('%s', { timeout: 60_000 + ROUNDS * 500 }, async (_, setUpPrimary, setUpReplica) => {
    const [primary, replica] = [await setUpPrimary(SETTINGS), await setUpReplica(SETTINGS)];
    // Redis keeps some of its consumer groups' counters to itself. So there, the standard is a replica of its own.
    const standard =
      setUpPrimary === setUpRedis ? await setUpRedis({ replicaof: `127.0.0.1 ${primary.server.port}` }) : primary;
    if (standard !== primary) await untilLinked(standard.redis);
    const [oracle, subject] = [standard, replica].map(({ server }) => addressOf(server));
    const ground = new GroundOfCopies(await Promise.all([oracle, subject].map(versionOf)));
    const dice = new Dice(Number(process.env.REPLICATION_SEED ?? 1));
    const cutter = await startCutter(primary.server);
    await replica.redis.replicaof('127.0.0.1', cutter.port);
    await untilLinked(replica.redis);
    await replica.redis.config('RESETSTAT');

    for (let round = 0; round < ROUNDS; round++) {
      if (round % 8 === 1) cutter.budget = 1 + dice.below(3000);
      await sendWrites(primary.server, [['FLUSHALL'], ...(await drawTroubledWrites(dice, 500, ground))]);
      await primary.redis.set('round', round);
      for (const { redis } of [standard, replica])
        await eventually(async () => expect(await redis.get('round')).toBe(String(round)));
      // Lapsed fields leave a replica only once the primary has swept them away.
      await eventually(async () =>
        expect(
          await new Comparison({ oracle, subject, ground }, 2).stateDifference(),
          `round ${round}`,
        ).toBeUndefined(),
      );
    }
    expect(await replica.redis.info('errorstats')).not.toContain('errorstat_');
    expect(Number((await infoOf(primary.redis)).evicted_keys)).toBeGreaterThan(0);
    expect(cutter.cuts).toBeGreaterThan(0);
    expect(Number((await infoOf(primary.redis)).sync_partial_ok)).toBeGreaterThan(0);
  });
});
