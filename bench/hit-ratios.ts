import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawChart } from './harness/chart';
import type { Program } from './harness/suite';
import { table } from './harness/table';
import { optimalHits } from './traces/optimum';
import { type HitRatios, replayWithinBytes, replayWithinKeys } from './traces/replay';
import { loadTrace } from './traces/trace';

const USAGE = `Usage: npm run bench:cache -- TRACE:LIMIT... [options]

Replays each trace through a server under each policy. A trace is a file of big-endian 32-bit keys, optionally
compressed with xz, or one of the words "loop" and "scan". The limit is a number of keys or, for a file, of megabytes,
as in "2mb": values then have mixed sizes, and Redis is measured too.

  --policies A,B     default: allkeys-tinylfu,allkeys-lru,allkeys-lfu,allkeys-2q
  --peer PATH        the Redis to compare with (default: redis-server)
  --chart FILE.svg   draws the results for the limits in keys`;

const POLICIES = 'allkeys-tinylfu,allkeys-lru,allkeys-lfu,allkeys-2q';
const PEER_POLICIES = ['allkeys-lru', 'allkeys-lfu'];
const SERVER: Program = [process.execPath, join(__dirname, '..', '..', 'dist', 'cli.js')];

interface Point {
  readonly source: string;
  readonly limit: number;
  readonly isInMegabytes: boolean;
}

interface Row {
  readonly label: string;
  readonly values: number[];
}

function parsePoint(text: string): Point {
  const [, source, limit, unit] = /^(.+):([1-9]\d*)(mb)?$/.exec(text) ?? [];
  if (source === undefined) throw new Error(`"${text}" is not TRACE:LIMIT`);
  if (unit && (source === 'loop' || source === 'scan')) throw new Error(`"${source}" needs a limit in keys`);
  return { source, limit: Number(limit), isInMegabytes: unit !== undefined };
}

function traceName(source: string): string {
  return basename(source).split('.')[0];
}

function shortName(policy: string): string {
  return policy.replace('allkeys-', '');
}

async function measureWithinKeys({ source, limit }: Point, policies: readonly string[]): Promise<Row> {
  const trace = loadTrace(source, limit);
  const values: number[] = [];
  for (const policy of policies) values.push((await replayWithinKeys(SERVER, policy, trace, limit)).byCount);
  values.push((100 * optimalHits(trace, limit)) / trace.length);
  return { label: `${traceName(source)}, ${limit} keys`, values };
}

async function measureWithinBytes({ source, limit }: Point, policies: readonly string[], peer: string): Promise<Row[]> {
  const trace = loadTrace(source, limit);
  const bytes = limit * 2 ** 20;
  const ratios: HitRatios[] = [];
  for (const policy of policies) ratios.push(await replayWithinBytes(SERVER, policy, trace, bytes));
  for (const policy of PEER_POLICIES) ratios.push(await replayWithinBytes([peer], policy, trace, bytes));
  const label = `${traceName(source)}, ${limit} MB`;
  return [
    { label: `${label}, by count`, values: ratios.map(({ byCount }) => byCount) },
    { label: `${label}, by bytes`, values: ratios.map(({ byBytes }) => byBytes) },
  ];
}

function print(series: readonly string[], rows: readonly Row[]): void {
  const cells = rows.map(({ label, values }) => [label, ...values.map((ratio) => ratio.toFixed(2))]);
  if (rows.length > 0) console.log(`${table(['trace', ...series], cells)}\n`);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      policies: { type: 'string', default: POLICIES },
      peer: { type: 'string', default: 'redis-server' },
      chart: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (values.help || positionals.length === 0) return console.log(USAGE);
  const policies = values.policies.split(',');
  const withinKeys: Row[] = [];
  const withinBytes: Row[] = [];
  for (const point of positionals.map(parsePoint)) {
    if (point.isInMegabytes) withinBytes.push(...(await measureWithinBytes(point, policies, values.peer)));
    else withinKeys.push(await measureWithinKeys(point, policies));
  }
  const series = [...policies.map(shortName), 'optimum'];
  print(series, withinKeys);
  print([...policies, ...PEER_POLICIES.map((policy) => `Redis ${policy}`)].map(shortName), withinBytes);
  if (values.chart === undefined) return;
  writeFileSync(
    values.chart,
    drawChart({ title: 'Hit ratio, in percent', series, groups: withinKeys, format: (ratio) => ratio.toFixed(1) }),
  );
}

main().catch((error: Error): void => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});
