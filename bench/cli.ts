import { readdirSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawChart } from './harness/chart';
import {
  describePeer,
  describeSetup,
  generatorBeside,
  hasCommand,
  positiveNumber,
  subjectProgram,
} from './harness/setup';
import { Stage } from './harness/stage';
import type { Options, Row, Suite } from './harness/suite';
import { table } from './harness/table';

const SUITE_NAMES = readdirSync(join(__dirname, '..', '..', 'bench', 'suites'))
  .filter((file) => file.endsWith('.ts'))
  .map((file) => basename(file, '.ts'));
const DEFAULT_SUITES = ['speed', 'memory'];

const USAGE = `Usage: npm run bench -- [suite...] [options]

Suites: ${SUITE_NAMES.join(', ')} (default: ${DEFAULT_SUITES.join(' and ')})

  --peer PATH        the Redis to compare with (default: redis-server); a redis-benchmark beside it is used
  --peer-args=ARGS   more arguments for the peer, split at spaces, such as '--loadmodule /path/rejson.so'
  --subject COMMAND  the server to measure, split at spaces (default: this build of Respite)
  --only NAME        the row of this name, or else the rows whose names contain it; may be repeated
  --list             print the rows' names and measure nothing
  --rounds N         rounds to take medians over (default: 1 for memory and stalls, 3 for the others)
  --seconds S        the length of one run in the speed and http suites (default: 0.6)
  --scale F          multiply the data of speed, memory, stalls and disk by this, such as 0.1 for a trial
  --chart FILE       draw the speed suite's ratios, as SVG`;

interface NamedSuite extends Suite {
  readonly name: string;
}

function loadSuite(name: string): NamedSuite {
  if (!SUITE_NAMES.includes(name)) throw new Error(`no suite "${name}": choose from ${SUITE_NAMES.join(', ')}`);
  const { suite }: { suite: Suite } = require(`./suites/${name}`);
  return { ...suite, name };
}

function rowsNamed(name: string, rows: readonly Row[]): Row[] {
  const containing = rows.filter((row) => row.name.toLowerCase().includes(name.toLowerCase()));
  if (containing.length === 0) throw new Error(`no row matches "${name}": --list names them`);
  const exact = containing.filter((row) => row.name.length === name.length);
  return exact.length > 0 ? exact : containing;
}

function keepOnly(names: readonly string[], suites: readonly NamedSuite[]): NamedSuite[] {
  const rows = suites.flatMap((suite) => suite.rows);
  const chosen = new Set(names.flatMap((name) => rowsNamed(name, rows)));
  return suites
    .map((suite) => ({ ...suite, rows: suite.rows.filter((row) => chosen.has(row)) }))
    .filter((suite) => suite.rows.length > 0);
}

/** Reports each row on stderr as it ends, so that a run that is cut short still tells something. */
async function measure(suite: NamedSuite, options: Options): Promise<string[][]> {
  const stage = new Stage(options);
  const rows: string[][] = [];
  try {
    for (const row of suite.rows) {
      if (row.needs && !(await hasCommand(options.programs.redis, row.needs))) {
        console.error(`${suite.name}: ${row.name}: skipped, as the peer has no ${row.needs}`);
        continue;
      }
      const start = performance.now();
      const cells = await row.measure(options, stage);
      const seconds = (performance.now() - start) / 1000;
      console.error(`${suite.name}: ${row.name} (${seconds.toFixed(0)} s): ${cells.join(' | ')}`);
      rows.push([row.name, ...cells]);
    }
    return rows;
  } finally {
    await stage.clear();
  }
}

function section(suite: NamedSuite, rounds: number, rows: readonly string[][]): string {
  const { name, description, columns, pairs = 'subject / peer' } = suite;
  const method = `Pairs are ${pairs}, ${rounds === 1 ? 'from one round' : `as medians of ${rounds} rounds`}.`;
  return `\n## ${name}\n\n${description}\n${method}\n\n${table(['load', ...columns], rows)}`;
}

function drawSpeed({ columns }: Suite, rows: readonly string[][], peer: string): string {
  const series = ['work', 'throughput'];
  return drawChart({
    title: `Work per CPU second, and throughput, as ratios to ${peer}`,
    series,
    groups: rows.map(([label, ...cells]) => ({
      label,
      values: series.map((column) => Number.parseFloat(cells[columns.indexOf(column)])),
    })),
    format: (ratio) => `${ratio.toFixed(2)}x`,
    mark: 1,
  });
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      peer: { type: 'string', default: 'redis-server' },
      'peer-args': { type: 'string' },
      subject: { type: 'string' },
      only: { type: 'string', multiple: true },
      list: { type: 'boolean' },
      rounds: { type: 'string' },
      seconds: { type: 'string', default: '0.6' },
      scale: { type: 'string', default: '1' },
      chart: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) return console.log(USAGE);
  if (!/^[1-9]\d*$/.test(values.rounds ?? '1')) throw new Error('--rounds takes a positive integer');

  const loaded = (positionals.length > 0 ? positionals : DEFAULT_SUITES).map(loadSuite);
  const suites = values.only ? keepOnly(values.only, loaded) : loaded;
  if (values.list) {
    for (const { name, rows } of suites) console.log([name, ...rows.map((row) => row.name)].join('\n  '));
    return;
  }
  if (values.chart && !suites.some(({ name }) => name === 'speed')) throw new Error('--chart needs the speed suite');

  const setup = {
    programs: {
      subject: subjectProgram(values.subject),
      redis: [values.peer, ...(values['peer-args']?.split(' ') ?? [])],
    },
    generator: generatorBeside(values.peer),
    seconds: positiveNumber('--seconds', values.seconds),
    scale: positiveNumber('--scale', values.scale),
  };
  console.log(describeSetup(setup));
  for (const suite of suites) {
    const rounds = Number(values.rounds ?? suite.defaultRounds);
    const rows = await measure(suite, { ...setup, rounds });
    console.log(section(suite, rounds, rows));
    if (values.chart && suite.name === 'speed') {
      writeFileSync(values.chart, drawSpeed(suite, rows, describePeer(setup.programs.redis)));
    }
  }
}

// Dying of a signal would skip the exit handlers that stop the servers.
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

main().catch((error: Error): void => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});
