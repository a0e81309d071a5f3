import { setTimeout as sleep } from 'node:timers/promises';
import { interleave, mediansCell, ratioCell } from '../harness/rounds';
import { type Server, withServer, withServers } from '../harness/server';
import { longestStall } from '../harness/stall';
import type { Row, Suite } from '../harness/suite';
import { type Dataset, drive, fill, SMALL_VALUES } from '../harness/traffic';

const TEN_MILLION: Dataset = { ...SMALL_VALUES, keys: 10_000_000 };
/** Time enough to set a million keys before their deadline. */
const FILL_ALLOWANCE_MS = 6000;
const REQUESTS = 1_500_000;

async function expireTogether(server: Server): Promise<number> {
  const { connection } = server;
  const deadline = Date.now() + FILL_ALLOWANCE_MS;
  const value = 'x'.repeat(SMALL_VALUES.valueBytes);
  await connection.load(SMALL_VALUES.keys, (index) => ['SET', `key:${index}`, value, 'PXAT', `${deadline}`]);
  if (Date.now() >= deadline) throw new Error('the keys fell due before they were all set');
  return longestStall(server, async () => {
    while ((await connection.call('DBSIZE')) !== 0) await sleep(50);
  });
}

function stallRow(name: string, stall: (server: Server) => Promise<number>): Row {
  return {
    name: `${name}: longest stall, ms`,
    async measure({ rounds, programs }) {
      const stalls = await interleave(rounds, programs, (program) => withServer(program, [], stall));
      return [ratioCell(stalls, (time) => time), mediansCell(stalls, (time) => time, 1)];
    },
  };
}

function costRow(test: 'get' | 'set'): Row {
  const cost = async (server: Server, dataset: Dataset): Promise<number> =>
    (await drive(server, { args: ['-t', test], pipeline: 16, dataset }, REQUESTS)).cpuMicroseconds;
  return {
    name: `${test.toUpperCase()} -P 16: CPU per operation at 10M keys over that at 1M`,
    measure: (options) =>
      withServers(options, [], (small) =>
        withServers(options, [], async (large) => {
          const pairs = { subject: [small.subject, large.subject], redis: [small.redis, large.redis] };
          for (const [few, many] of Object.values(pairs))
            await Promise.all([fill(few, SMALL_VALUES), fill(many, TEN_MILLION)]);
          const [, ...growths] = await interleave(
            options.rounds + 1,
            pairs,
            async ([few, many]) => (await cost(many, TEN_MILLION)) / (await cost(few, SMALL_VALUES)),
          );
          return [ratioCell(growths, (growth) => growth), mediansCell(growths, (growth) => growth, 2)];
        }),
      ),
  };
}

export const suite: Suite = {
  description: "Strings of 32 bytes. A stall is another client's wait for a PING. A lower ratio is better.",
  columns: ['ratio', 'figure'],
  rows: [
    stallRow('1M keys expiring in the same instant', expireTogether),
    stallRow('growing to 10M keys', (server) => longestStall(server, () => fill(server, TEN_MILLION))),
    costRow('get'),
    costRow('set'),
  ],
};
