import { randomInt } from 'node:crypto';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { findDifference } from './diff/tester';
import { checkCase, listCaseFiles, readCases, recordFile } from './replay';
import { runSuite } from './upstream/suite';
import { selectUnits } from './upstream/units';
import { type Address, ask } from './wire/connection';

const USAGE = `Usage: npm run conformance -- <subcommand>

  run ADDRESS [FILE...]     replay case files (default: all) in RESP2 and RESP3
      --recorded-only       skip the cases written from the docs
  record ADDRESS FILE...    fill in the replies from a real Redis
  diff ORACLE SUBJECT       send random commands to both, and compare
      --seed N              default: random
      --commands N          default: 100000
      --families A,B        default: all
      --events CLASSES      compare keyspace notifications too, such as Anm
  upstream DIR              run the Tcl tests in a checkout of Redis 7.4.1 against Respite
      --mode MODE           external or drop-in; default: both
      --units A,B           such as acl,type/set; default: all that are listed
      --timeout SECONDS     for each unit; default: 600
      --server FILE         test this redis-server instead

An address is PORT or HOST:PORT. A subcommand empties the servers whose addresses it is given,
and refuses one that holds keys unless you pass --flush.`;

const OPTIONS = {
  'recorded-only': { type: 'boolean', default: false },
  seed: { type: 'string' },
  commands: { type: 'string', default: '100000' },
  families: { type: 'string' },
  events: { type: 'string' },
  mode: { type: 'string' },
  units: { type: 'string' },
  timeout: { type: 'string', default: '600' },
  server: { type: 'string' },
  flush: { type: 'boolean', default: false },
  help: { type: 'boolean', default: false },
} as const;

async function main(): Promise<boolean> {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const [subcommand, first, ...rest] = positionals;
  if (subcommand === 'run' && first) {
    const address = parseAddress(first);
    const files = rest.length > 0 ? rest : listCaseFiles(join(__dirname, '../../conformance/cases'));
    return borrow([address], values.flush, () => run(address, files, values['recorded-only']));
  }
  if (subcommand === 'record' && rest.length > 0) {
    const address = parseAddress(first);
    return borrow([address], values.flush, () => record(address, rest));
  }
  if (subcommand === 'diff' && rest.length === 1) {
    const [oracle, subject] = [first, rest[0]].map(parseAddress);
    const seed = values.seed === undefined ? randomInt(2 ** 31) : parseCount('--seed', values.seed);
    const commands = parseCount('--commands', values.commands);
    return borrow([oracle, subject], values.flush, async () => {
      console.log(`# seed ${seed}`);
      const difference = await findDifference({
        oracle,
        subject,
        seed,
        commands,
        families: values.families?.split(','),
        events: values.events,
      });
      console.log(difference ?? `# no difference in ${commands} commands`);
      return difference === undefined;
    });
  }
  if (subcommand === 'upstream' && first && rest.length === 0) {
    const dropIn = [process.execPath, join(__dirname, '../../dist/cli.js'), 'redis-server'];
    return runSuite(selectUnits(values.mode, values.units?.split(',')), {
      checkout: first,
      flags: values.server === undefined ? ['--redis-version', '7.4'] : [],
      server: values.server === undefined ? dropIn : [resolve(values.server)],
      secondsPerUnit: parseCount('--timeout', values.timeout),
    });
  }
  console.log(USAGE);
  return values.help;
}

async function run(address: Address, files: string[], recordedOnly: boolean): Promise<boolean> {
  const tally = { passed: 0, failed: 0 };
  for (const file of files) {
    for (const testCase of readCases(file).filter(({ fromDocs }) => !(fromDocs && recordedOnly))) {
      for (const protocol of testCase.protocols) {
        const mismatches = await checkCase(address, testCase, protocol).catch((error: Error) => [error.message]);
        if (mismatches.length > 0)
          console.log(`FAIL ${file}: ${testCase.name} (RESP${protocol})\n${mismatches.join('\n')}\n`);
        tally[mismatches.length > 0 ? 'failed' : 'passed']++;
      }
    }
  }
  console.log(`${tally.passed} passed, ${tally.failed} failed`);
  return tally.failed === 0;
}

async function record(address: Address, files: string[]): Promise<boolean> {
  for (const file of files) {
    await recordFile(address, file);
    console.log(`recorded ${file}`);
  }
  return true;
}

/** Guards against a mistyped port costing someone their data, and leaves the servers empty for the next run. */
async function borrow(servers: Address[], flush: boolean, work: () => Promise<boolean>): Promise<boolean> {
  for (const address of servers) {
    if (!flush && /^db\d+:/m.test(await ask(address, 'INFO', 'keyspace'))) {
      throw new Error(`${address.host}:${address.port} holds keys; pass --flush to have them deleted`);
    }
  }
  try {
    return await work();
  } finally {
    await Promise.allSettled(servers.map((address) => ask(address, 'FLUSHALL')));
  }
}

function parseAddress(text: string): Address {
  const [, host = '127.0.0.1', port] = /^(?:\[?(.+?)\]?:)?(\d{1,5})$/.exec(text) ?? [];
  if (!port) throw new Error(`"${text}" is not PORT or HOST:PORT`);
  return { host, port: Number(port) };
}

function parseCount(flag: string, text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new Error(`${flag} takes a whole number, not "${text}"`);
  return Number(text);
}

main().then(
  (succeeded) => {
    process.exitCode = succeeded ? 0 : 1;
  },
  (error: Error) => {
    console.error(`conformance: ${error.message}`);
    process.exitCode = 2;
  },
);
