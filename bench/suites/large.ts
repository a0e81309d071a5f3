import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from '../harness/connection';
import { comparisonCells, interleave, spreadCell } from '../harness/rounds';
import { type Server, withServer, withServers } from '../harness/server';
import { longestStall } from '../harness/stall';
import type { Options, Row, Suite } from '../harness/suite';
import { RANDOM, repeatCommand } from '../harness/traffic';
import { SET_STRING, setEveryKey, VALUE } from '../loads/shapes';

const MILLION = 1_000_000;
const TEN_MILLION = 10_000_000;
/** Time enough to set a million keys before their deadline. */
const FILL_ALLOWANCE_MS = 6000;
const REQUESTS = 1_500_000;

async function expireTogether(server: Server): Promise<number> {
  const { connection } = server;
  const deadline = Date.now() + FILL_ALLOWANCE_MS;
  await connection.load(MILLION, (index) => ['SET', `key:${index}`, VALUE, 'PXAT', `${deadline}`]);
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
      return [...comparisonCells(stalls, (time) => time), spreadCell(stalls, (time) => time)];
    },
  };
}

function costRow(command: Command): Row {
  const cost = async (server: Server, keys: number, options: Options): Promise<number> => {
    const before = await server.cpuSeconds();
    await repeatCommand(server, { command, keys }, REQUESTS, options);
    return (await server.cpuSeconds()) - before;
  };
  return {
    name: `${command[0]}: CPU per operation at 10M keys over that at 1M`,
    measure: (options) =>
      withServers(options, [], (small) =>
        withServers(options, [], async (large) => {
          const pairs = { subject: [small.subject, large.subject], redis: [small.redis, large.redis] };
          for (const [few, many] of Object.values(pairs))
            await Promise.all([setEveryKey(few, MILLION), setEveryKey(many, TEN_MILLION)]);
          const [, ...growths] = await interleave(
            options.rounds + 1,
            pairs,
            async ([few, many]) => (await cost(many, TEN_MILLION, options)) / (await cost(few, MILLION, options)),
          );
          return [...comparisonCells(growths, (growth) => growth), spreadCell(growths, (growth) => growth)];
        }),
      ),
  };
}

export const suite: Suite = {
  description: "Strings of 32 bytes. A stall is another client's wait for a PING. A lower ratio is better.",
  columns: ['ratio', 'figure', 'range'],
  defaultRounds: 3,
  rows: [
    stallRow('1M keys expiring in the same instant', expireTogether),
    stallRow('growing to 10M keys', (server) => longestStall(server, () => setEveryKey(server, TEN_MILLION))),
    costRow(['GET', `key:${RANDOM}`]),
    costRow(SET_STRING),
  ],
};
