import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawChart } from './harness/chart';
import { withServer } from './harness/server';
import { table } from './harness/table';
import { optimalHits } from './traces/optimum';
import { loadTrace } from './traces/trace';

const USAGE = `Usage: npm run bench:cache -- TRACE:KEYS... [--chart FILE.svg]

Replays each trace through a server that holds KEYS keys, under each policy. A trace is a file of big-endian 32-bit
keys, optionally compressed with xz, or one of the words "loop" and "scan".`;

const POLICIES = ['tinylfu', 'lru', 'lfu', '2q'];
const SERVER = [process.execPath, join(__dirname, '..', '..', 'dist', 'cli.js')];

/** SET NX is one access: a use if the key is there, and an insertion if not. */
function replay(trace: Int32Array, capacity: number, policy: string): Promise<number> {
  return withServer(
    SERVER,
    ['--maxkeys', String(capacity), '--maxmemory-policy', `allkeys-${policy}`],
    async (server) => {
      await server.connection.load(trace.length, (at) => ['SET', String(trace[at]), 'x', 'NX']);
      const misses = (await server.info('stats', 'evicted_keys')) + Number(await server.connection.call('DBSIZE'));
      return trace.length - misses;
    },
  );
}

async function measure(point: string): Promise<{ label: string; values: number[] }> {
  const [, source, keys] = /^(.+):([1-9]\d*)$/.exec(point) ?? [];
  if (source === undefined) throw new Error(`"${point}" is not TRACE:KEYS`);
  const capacity = Number(keys);
  const trace = loadTrace(source, capacity);
  const hits: number[] = [];
  for (const policy of POLICIES) hits.push(await replay(trace, capacity, policy));
  hits.push(optimalHits(trace, capacity));
  return {
    label: `${basename(source).split('.')[0]}, ${capacity} keys`,
    values: hits.map((count) => (100 * count) / trace.length),
  };
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { chart: { type: 'string' }, help: { type: 'boolean' } },
  });
  if (values.help || positionals.length === 0) return console.log(USAGE);
  const groups = [];
  for (const point of positionals) groups.push(await measure(point));
  const series = [...POLICIES, 'optimum'];
  console.log(
    table(
      ['trace', ...series],
      groups.map(({ label, values }) => [label, ...values.map((ratio) => ratio.toFixed(2))]),
    ),
  );
  if (values.chart === undefined) return;
  writeFileSync(
    values.chart,
    drawChart({ title: 'Hit ratio, in percent', series, groups, format: (ratio) => ratio.toFixed(1) }),
  );
}

main().catch((error: Error): void => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});
