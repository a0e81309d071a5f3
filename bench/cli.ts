import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import * as os from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawChart } from './harness/chart';
import type { Options, Program, Suite } from './harness/suite';
import { table } from './harness/table';

const ROOT = join(__dirname, '..', '..');
const SUITE_NAMES = readdirSync(join(ROOT, 'bench', 'suites'))
  .filter((file) => file.endsWith('.ts'))
  .map((file) => basename(file, '.ts'));

const USAGE = `Usage: npm run bench -- [suite...] [options]

Suites (all by default): ${SUITE_NAMES.join(', ')}

  --rounds N         rounds to take medians over (default 5)
  --only PATTERN     only the rows whose names match this regular expression
  --chart FILE       draw the throughput suite's ratios, as SVG
  --subject COMMAND  the server to measure, split at spaces (default: this build of Respite)
  --redis COMMAND    the server to compare with (default: redis-server)`;

function versionOf([executable, ...leading]: Program): string {
  const { status, stdout } = spawnSync(executable, [...leading, '--version'], { encoding: 'utf8', timeout: 10_000 });
  if (status !== 0) throw new Error(`cannot run "${[executable, ...leading].join(' ')}": is it installed?`);
  return stdout.trim();
}

function describeSetup({ programs, rounds }: Options): string {
  const cores = `${os.availableParallelism()} x ${os.cpus()[0]?.model ?? 'unknown processor'}`;
  return [
    `- Machine: ${cores}, ${(os.totalmem() / 2 ** 30).toFixed(0)} GiB, ${os.type()} ${os.release()} ${os.arch()}`,
    `- Subject: ${versionOf(programs.subject)}`,
    `- Redis: ${versionOf(programs.redis)}`,
    `- Tools: Node ${process.version}, ${versionOf(['redis-benchmark'])}`,
    `- Interleaved rounds: ${rounds}. Ratios are subject to Redis, as median (range); pairs are subject / Redis.`,
  ].join('\n');
}

/** Loads a suite, keeping only the rows that match. */
function loadSuite(name: string, only: RegExp): Suite {
  if (!SUITE_NAMES.includes(name)) throw new Error(`no suite "${name}": choose from ${SUITE_NAMES.join(', ')}`);
  const { suite }: { suite: Suite } = require(`./suites/${name}`);
  return { ...suite, rows: suite.rows.filter((row) => only.test(row.name)) };
}

async function report(name: string, suite: Suite, options: Options, chart?: string): Promise<string> {
  const rows: string[][] = [];
  for (const row of suite.rows) {
    console.error(`Measuring ${name}: ${row.name}`);
    rows.push([row.name, ...(await row.measure(options))]);
  }
  if (chart !== undefined && name === 'throughput') writeFileSync(chart, drawRatios(rows));
  return `\n## ${name}\n\n${suite.description}\n\n${table(['load', ...suite.columns], rows)}`;
}

function drawRatios(rows: readonly string[][]): string {
  return drawChart({
    title: 'Throughput, as a ratio to Redis',
    series: ['Respite', 'a Node responder that does no work'],
    groups: rows.map(([label, ratio, ceiling]) => ({ label, values: [ratio, ceiling].map(Number.parseFloat) })),
    format: (ratio) => `${ratio.toFixed(2)}x`,
    mark: 1,
  });
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rounds: { type: 'string', default: '5' },
      only: { type: 'string', default: '' },
      chart: { type: 'string' },
      subject: { type: 'string' },
      redis: { type: 'string', default: 'redis-server' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) return console.log(USAGE);
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error('--rounds takes a positive integer');

  const subject = values.subject?.split(' ') ?? [process.execPath, join(ROOT, 'dist', 'cli.js')];
  const options: Options = { programs: { subject, redis: values.redis.split(' ') }, rounds: Number(values.rounds) };
  const suites = (positionals.length > 0 ? positionals : SUITE_NAMES)
    .map((name) => ({ name, suite: loadSuite(name, new RegExp(values.only, 'i')) }))
    .filter(({ suite }) => suite.rows.length > 0);
  if (suites.length === 0) throw new Error(`no row matches "${values.only}"`);

  console.log(describeSetup(options));
  for (const { name, suite } of suites) console.log(await report(name, suite, options, values.chart));
}

// Dying of a signal would skip the exit handlers that stop the servers.
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  process.on(signal, () => process.exit(128 + os.constants.signals[signal]));
}

main().catch((error: Error): void => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});
