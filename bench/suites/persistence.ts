import { setTimeout as sleep } from 'node:timers/promises';
import { interleave, mediansCell, ratioCell } from '../harness/rounds';
import { type Server, withServers } from '../harness/server';
import { longestStall } from '../harness/stall';
import type { Row, Suite } from '../harness/suite';
import { fill, SMALL_VALUES } from '../harness/traffic';

const POLL_MS = 10;

async function timed(work: Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work;
  return performance.now() - start;
}

async function saveInBackground(server: Server): Promise<void> {
  await server.connection.call('BGSAVE');
  while ((await server.info('persistence', 'rdb_bgsave_in_progress')) === 1) await sleep(POLL_MS);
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
          await fill(server, SMALL_VALUES);
          await server.connection.call('SAVE');
        }
        return interleave(options.rounds, servers, milliseconds);
      });
      return [ratioCell(rounds, (time) => time), mediansCell(rounds, (time) => time, 1)];
    },
  };
}

export const suite: Suite = {
  description:
    'A million strings of 32 bytes. Loading is timed as DEBUG RELOAD into an empty server. A lower ratio is better.',
  columns: ['time ratio', 'ms'],
  rows: [
    row('SAVE', ({ connection }) => timed(connection.call('SAVE'))),
    row('BGSAVE', (server) => timed(saveInBackground(server))),
    row('load', load),
    row('longest stall during BGSAVE', (server) => longestStall(server, () => saveInBackground(server))),
  ],
};
