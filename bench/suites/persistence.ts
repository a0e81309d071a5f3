import { runInBackground } from '../harness/background';
import { comparisonCells, interleave, spreadCell } from '../harness/rounds';
import { type Server, withServers } from '../harness/server';
import { longestStall } from '../harness/stall';
import type { Row, Suite } from '../harness/suite';
import { setEveryKey } from '../loads/shapes';

const KEYS = 1_000_000;

async function timed(work: Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work;
  return performance.now() - start;
}

async function load({ connection }: Server): Promise<number> {
  await connection.call('FLUSHDB');
  return timed(connection.call('DEBUG', 'RELOAD', 'NOSAVE', 'NOFLUSH'));
}

function row(name: string, milliseconds: (server: Server) => Promise<number>): Row {
  return {
    name,
    async measure(options) {
      const rounds = await withServers(options, ['--enable-debug-command', 'yes'], async (servers) => {
        for (const server of [servers.subject, servers.redis]) {
          await setEveryKey(server, KEYS);
          await server.connection.call('SAVE');
        }
        return interleave(options.rounds, servers, milliseconds);
      });
      return [...comparisonCells(rounds, (time) => time), spreadCell(rounds, (time) => time)];
    },
  };
}

export const suite: Suite = {
  description:
    'A million strings of 32 bytes. Loading is timed as DEBUG RELOAD into an empty server. A lower ratio is better.',
  columns: ['time ratio', 'ms', 'range'],
  defaultRounds: 3,
  rows: [
    row('SAVE', ({ connection }) => timed(connection.call('SAVE'))),
    row('BGSAVE', (server) => timed(runInBackground(server, 'BGSAVE'))),
    row('load', load),
    row('longest stall during BGSAVE', (server) => longestStall(server, () => runInBackground(server, 'BGSAVE'))),
  ],
};
