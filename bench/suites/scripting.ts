import { createHash } from 'node:crypto';
import { Queue, Worker } from 'bullmq';
import { LOOPBACK } from '../harness/connection';
import { LOAD_COLUMNS, loadRow } from '../harness/load';
import { interleave, mediansCell, ratioCell } from '../harness/rounds';
import { type Server, withServers } from '../harness/server';
import type { Row, Suite } from '../harness/suite';
import { fill, SMALL_VALUES } from '../harness/traffic';

const JOBS = 10_000;
const JOBS_PER_BATCH = 500;
const CONCURRENCY = 50;
const VALUE = 'x'.repeat(SMALL_VALUES.valueBytes);
const COMPARE_AND_SET =
  "if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end redis.call('SET', KEYS[1], ARGV[2]) return 1";

function compareAndSet(pipeline: number): Row {
  const sha = createHash('sha1').update(COMPARE_AND_SET).digest('hex');
  return loadRow({
    name: `EVALSHA compare-and-set -P ${pipeline}`,
    pipeline,
    dataset: SMALL_VALUES,
    reply: ':1\r\n',
    args: ['EVALSHA', sha, '1', 'key:__rand_int__', VALUE, VALUE],
    async prepare(server) {
      await fill(server, SMALL_VALUES);
      await server.connection.call('SCRIPT', 'LOAD', COMPARE_AND_SET);
    },
  });
}

/** Adds jobs while one worker completes them. */
async function runJobs(server: Server): Promise<{ perSecond: number; cpuMicroseconds: number }> {
  const connection = { host: LOOPBACK, port: server.port };
  const queue = new Queue('bench', { connection, defaultJobOptions: { removeOnComplete: true } });
  const worker = new Worker('bench', async () => {}, { connection, concurrency: CONCURRENCY });
  try {
    await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);
    let left = JOBS;
    const completed = new Promise((resolve, reject) => {
      worker.on('completed', () => --left === 0 && resolve(undefined)).on('error', reject);
    });
    const cpuBefore = await server.cpuSeconds();
    const start = performance.now();
    for (let added = 0; added < JOBS; added += JOBS_PER_BATCH) {
      await queue.addBulk(Array.from({ length: JOBS_PER_BATCH }, (_, index) => ({ name: 'job', data: { index } })));
    }
    await completed;
    const perSecond = (JOBS * 1000) / (performance.now() - start);
    return { perSecond, cpuMicroseconds: (((await server.cpuSeconds()) - cpuBefore) * 1e6) / JOBS };
  } finally {
    await Promise.all([worker.close(), queue.close()]);
  }
}

const bullMq: Row = {
  name: 'BullMQ jobs',
  async measure(options) {
    const [, ...rounds] = await withServers(options, [], (servers) => interleave(options.rounds + 1, servers, runJobs));
    return [
      ratioCell(rounds, (run) => run.perSecond),
      '',
      mediansCell(rounds, (run) => run.perSecond / 1000, 1),
      mediansCell(rounds, (run) => run.cpuMicroseconds, 0),
      '',
    ];
  },
};

export const suite: Suite = {
  description: [
    'A script that compares a string and replaces it, driven as in the throughput suite, and empty BullMQ jobs,',
    `added in batches of ${JOBS_PER_BATCH} while one worker runs ${CONCURRENCY} at a time. A higher ratio is better.`,
  ].join('\n'),
  columns: LOAD_COLUMNS,
  rows: [compareAndSet(16), compareAndSet(1), bullMq],
};
