import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ask } from '../wire/connection';
import { freePort } from '../wire/free-port';
import { ProcessGroups } from './process-groups';
import type { Unit } from './units';

export interface Setup {
  /** Redis's source tree, which is only read. */
  checkout: string;
  /** The command that stands for `redis-server`, with absolute paths. */
  server: string[];
  /** Go before the suite's own flags, some of which lack their value on purpose, but after its config file. */
  flags?: string[];
  /** Gets a log for each unit, and holds the copy of the tests while one runs. */
  scratch: string;
  secondsPerUnit: number;
}

const HOST = '127.0.0.1';
const SCRIPT = 'tests/test_helper.tcl';
const CLIENT_PROGRAMS = ['src/redis-cli', 'src/redis-benchmark'];

/** `--durable` carries on after a test that throws. */
const COMMON_FLAGS = ['--clients', '1', '--durable', '--no-latency'];
const EXTERNAL_FLAGS = ['--ignore-encoding', '--ignore-digest', '--tags', '-needs:repl -needs:debug -needs:pfdebug'];
/** The suite's own config would write to /var/run. */
const DROP_IN_FLAGS = ['--config', 'pidfile', 'redis.pid'];
/** It fails with saves slowed to 100 seconds a key, which would stall the rest of its unit. It counts as not run. */
const SKIP_FLAGS = ['--skiptest', 'WAITAOF local if AOFRW was postponed'];

/**
 * Runs the command that follows it with only a loopback interface, since some tests bind every interface. It has its own
 * process ids too, so the harness can signal only what it started, and nothing outlives it. The shell stays as process 1
 * to reap orphans, which the harness would take for live servers.
 */
const IN_PRIVATE_NAMESPACES = [
  ...['unshare', '--map-root-user', '--net', '--pid', '--mount-proc', '--kill-child'],
  ...['sh', '-c', 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && "$@"; exit', 'sh'],
];

/** Throws, saying what is missing, unless all these units can be run. */
export function checkRequirements(checkout: string, units: Unit[]): void {
  for (const file of [SCRIPT, ...units.map(({ name }) => `tests/${name}.tcl`)]) {
    if (!existsSync(join(checkout, file)))
      throw new Error(`${checkout} has no ${file}: give a checkout of Redis 7.4.1`);
  }
  if (units.some(({ name }) => name === 'integration/redis-cli') && !existsSync(join(checkout, 'src/redis-cli'))) {
    throw new Error(`integration/redis-cli needs src/redis-cli: run make in ${checkout}, or choose other --units`);
  }
  if (units.some(({ mode }) => mode === 'drop-in') && !succeeds([...IN_PRIVATE_NAMESPACES, 'true'])) {
    throw new Error(
      'the drop-in units bind every interface, so they run only in a private network namespace. That takes Linux, ' +
        'unshare, ip and the right to make user namespaces. --mode external needs none of them',
    );
  }
  if (!succeeds(['tclsh'])) throw new Error("Redis's tests need tclsh on PATH");
}

/** Runs one unit in a fresh copy of the tests, and gives what the harness printed before it ended or ran out of time. */
export async function runUnit(unit: Unit, setup: Setup): Promise<string> {
  const copy = join(setup.scratch, 'redis');
  const logFile = join(setup.scratch, `${basename(unit.name)}.log`);
  const harness = ['tclsh', SCRIPT, '--single', unit.name, ...COMMON_FLAGS];
  try {
    copyTests(setup, copy);
    using groups = new ProcessGroups();
    let command = [...IN_PRIVATE_NAMESPACES, ...harness, ...DROP_IN_FLAGS, ...SKIP_FLAGS];
    if (unit.mode === 'external') {
      const port = await startServer(groups, copy, logFile.replace(/log$/, 'server.log'));
      command = [...harness, ...EXTERNAL_FLAGS, '--host', HOST, '--port', String(port)];
    }
    await Promise.race([groups.run(command, copy, logFile), sleep(setup.secondsPerUnit * 1000, null, { ref: false })]);
  } finally {
    rmSync(copy, { recursive: true, force: true, maxRetries: 5 });
  }
  return readFileSync(logFile, 'utf8');
}

function copyTests({ checkout, server, flags = [] }: Setup, copy: string): void {
  cpSync(join(checkout, 'tests'), join(copy, 'tests'), { recursive: true, dereference: true });
  mkdirSync(join(copy, 'tests/tmp'), { recursive: true });
  mkdirSync(join(copy, 'src'));
  for (const program of CLIENT_PROGRAMS) symlinkSync(resolve(checkout, program), join(copy, program));
  const [program, extra] = [server, flags].map((words) => words.map(quote).join(' '));
  const script = `#!/bin/sh
case "$1" in -*|'') exec ${program} ${extra} "$@";; esac
config=$1; shift
exec ${program} "$config" ${extra} "$@"
`;
  writeFileSync(join(copy, 'src/redis-server'), script, { mode: 0o755 });
}

function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

async function startServer(groups: ProcessGroups, copy: string, logFile: string): Promise<number> {
  const port = await freePort(HOST);
  const flags = ['--port', String(port), '--bind', HOST, '--save', '', '--enable-debug-command', 'yes'];
  let running = true;
  const noteExit = () => (running = false);
  groups.run([join(copy, 'src/redis-server'), ...flags], copy, logFile).then(noteExit, noteExit);
  for (const deadline = Date.now() + 30_000; running && Date.now() < deadline; await sleep(50)) {
    if (await ask({ host: HOST, port }, 'PING').catch(() => false)) return port;
  }
  throw new Error(`the server did not start: see ${logFile}`);
}

function succeeds([program, ...args]: string[]): boolean {
  return spawnSync(program, args, { stdio: 'ignore' }).status === 0;
}
