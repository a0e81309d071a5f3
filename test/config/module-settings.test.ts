import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parseArguments } from '../../src/cli/arguments';
import { Config } from '../../src/config/config';
import { command, connect, scratchFolder, startServer } from '../support/server';

async function startWith(...lines: string[]) {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'redis.conf'), ['bind 127.0.0.1', 'save ""', ...lines].join('\n'));
  const config = new Config([['dir', dir]], parseArguments([join(dir, 'redis.conf')]));
  const server = await startServer({}, { config });
  onTestFinished(() => server.close());
  return { config, call: command(connect(server)) };
}

it("takes a module's arguments for its settings, unless they are given by name", async () => {
  const { config, call } = await startWith(
    'ts-retention-policy 30',
    'loadmodule /lib/redistimeseries.so retention_policy 20 DUPLICATE_POLICY LAST COMPACTION_POLICY max:60s:1h:5m',
    'loadmodule ./modules/redisbloom/redisbloom.so ERROR_RATE 0.1 INITIAL_SIZE 400',
    'bf-initial-size 7',
  );
  expect(await call('CONFIG GET ts-*-policy bf-error-rate bf-initial-size')).toEqual([
    ...['ts-compaction-policy', 'max:1M:1h:5m', 'ts-retention-policy', '30', 'ts-duplicate-policy', 'last'],
    ...['bf-error-rate', '0.1', 'bf-initial-size', '7'],
  ]);
  expect(config.get('ts-compaction-policy')).toEqual([
    { aggregator: 'max', bucket: 60_000, retention: 3_600_000, alignment: 5 },
  ]);
  expect(config.startup.inertNames).toEqual([]);
});

it.each([
  ['loadmodule redisbloom.so ERROR_RATE 2', /redis.conf:3: can't set bf-error-rate to "2"/],
  ['loadmodule redisbloom.so ERROR_RATE', /redis.conf:3: ERROR_RATE takes one value/],
  ['cf-initial-size 3', /`cf-initial-size` must be in the range \[4, /],
])('refuses to start with %s', async (line, error) => {
  await expect(startWith(line)).rejects.toThrow(error);
});
