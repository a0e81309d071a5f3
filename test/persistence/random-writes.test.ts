import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Comparison } from '../../conformance/diff/comparison';
import { Dice } from '../../conformance/diff/grammar';
import { versionOf } from '../../conformance/diff/tester';
import { ask } from '../../conformance/wire/connection';
import { eventually, infoOf } from '../support/links';
import { hasRedis, setUpRedis, startRedis } from '../support/redis';
import { connect, scratchFolder, startServer } from '../support/server';
import { addressOf, drawTroubledWrites, GroundOfCopies, sendWrites } from '../support/troubled-writes';

const ROUNDS = Number(process.env.REPLAY_ROUNDS ?? 12);
const SETTINGS = { appendonly: 'yes', 'enable-debug-command': 'yes', hz: 100 };

const READERS = [
  { name: 'Respite', possible: true, open: (dir: string) => startServer({ ...SETTINGS, dir }) },
  {
    name: 'Redis',
    possible: hasRedis,
    open: (dir: string) => startRedis(['--dir', dir, '--appendonly', 'yes', '--hz', '100']),
  },
];

it.for(READERS)(
  'a log of random writes, with failures, lapses, eviction and OOM, gives $name the live data',
  { timeout: 60_000 + ROUNDS * 2000 },
  async ({ name, possible, open }, { skip }) => {
    skip(!possible);
    const dir = scratchFolder();
    const live = await startServer({ ...SETTINGS, dir });
    onTestFinished(() => live.close());
    const version = await versionOf(addressOf(name === 'Redis' ? (await setUpRedis()).server : live));
    const ground = new GroundOfCopies([version]);
    const dice = new Dice(Number(process.env.REPLAY_SEED ?? 1));

    for (let round = 0; round < ROUNDS; round++) {
      await sendWrites(live, await drawTroubledWrites(dice, 500, ground));
      const copy = scratchFolder();
      cpSync(join(dir, 'appendonlydir'), join(copy, 'appendonlydir'), { recursive: true });
      const reader = await open(copy);
      try {
        // A replay goes on past a command that fails, but a sound log holds none.
        expect(await ask(addressOf(reader), 'INFO', 'errorstats'), `round ${round}`).not.toContain('errorstat_');
        const servers = { oracle: addressOf(live), subject: addressOf(reader), ground };
        // Each sweeps away lapsed fields in its own time.
        await eventually(async () =>
          expect(await new Comparison(servers, 2).stateDifference(), `round ${round}`).toBeUndefined(),
        );
      } finally {
        await reader.close();
      }
    }
    const info = await infoOf(connect(live));
    expect(Number(info.evicted_keys)).toBeGreaterThan(0);
    expect(Number(info.expired_keys)).toBeGreaterThan(0);
    expect(Object.keys(info)).toEqual(expect.arrayContaining(['errorstat_OOM', 'errorstat_WRONGTYPE']));
  },
);
