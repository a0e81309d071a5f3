import { describe, expect, it, onTestFinished } from 'vitest';
import { Comparison } from '../../conformance/diff/comparison';
import { Dice } from '../../conformance/diff/grammar';
import { drawScript, loadTemplates } from '../../conformance/diff/script';
import { versionOf } from '../../conformance/diff/tester';
import { CommonGround } from '../../conformance/version-differences';
import { Connection } from '../../conformance/wire/connection';
import { eventually, infoOf, startCutter, untilLinked } from '../support/links';
import { hasRedis, setUpRedis } from '../support/redis';
import { connect, startServer } from '../support/server';

const ROUNDS = Number(process.env.REPLICATION_ROUNDS ?? 40);
const SETTINGS = { 'repl-diskless-sync-delay': 0 };

async function setUpOurs(settings) {
  const server = await startServer(settings);
  onTestFinished(() => server.close());
  return { server, redis: connect(server) };
}

/** No command can tell a replica when a consumer was last active. */
class GroundOfReplicas extends CommonGround {
  trim(args, reply) {
    return super.trim(args, reply).replace(/"active-time", [^,]+, /g, '');
  }
}

const addressOf = ({ server }) => ({ host: '127.0.0.1', port: server.port });

describe.skipIf(!hasRedis)('under random writes, with the link cut at random', () => {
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
    const [oracle, subject] = [standard, replica].map(addressOf);
    const ground = new GroundOfReplicas(await Promise.all([oracle, subject].map(versionOf)));
    const templates = await loadTemplates();
    const dice = new Dice(Number(process.env.REPLICATION_SEED ?? 1));
    const cutter = await startCutter(primary.server);
    await replica.redis.replicaof('127.0.0.1', cutter.port);
    await untilLinked(replica.redis);

    for (let round = 0; round < ROUNDS; round++) {
      if (round % 8 === 1) cutter.budget = 1 + dice.below(3000);
      const writer = await Connection.open(addressOf(primary));
      const script = drawScript(templates, 500, dice).map(({ args }) => args);
      await writer.pipeline([['FLUSHALL'], ...script.filter((args) => ground.allows(args)), ['DISCARD']]);
      writer.close();
      await primary.redis.set('round', round);
      for (const { redis } of [standard, replica])
        await eventually(async () => expect(await redis.get('round')).toBe(String(round)));
      expect(await new Comparison({ oracle, subject, ground }, 2).stateDifference(), `round ${round}`).toBeUndefined();
    }
    expect(cutter.cuts).toBeGreaterThan(0);
    expect(Number((await infoOf(primary.redis)).sync_partial_ok)).toBeGreaterThan(0);
  });
});
