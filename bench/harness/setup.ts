import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import * as os from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { withServer } from './server';
import type { Options, Program } from './suite';

const GENERATOR = 'redis-benchmark';

/** This build of Respite, unless a command for another server is given. */
export function subjectProgram(command: string | undefined): Program {
  return command?.split(' ') ?? [process.execPath, join(__dirname, '..', '..', '..', 'dist', 'cli.js')];
}

/** The redis-benchmark that was built with this Redis, or else the one on PATH. */
export function generatorBeside(peer: string): string {
  const sibling = resolve(dirname(peer), GENERATOR);
  return peer !== basename(peer) && existsSync(sibling) ? sibling : GENERATOR;
}

export function positiveNumber(flag: string, text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new Error(`${flag} takes a positive number`);
  return value;
}

/** Whether a fresh server knows a command. */
export function hasCommand(program: Program, name: string): Promise<boolean> {
  return withServer(program, [], async ({ connection }) =>
    String(await connection.call('COMMAND', 'INFO', name))
      .toLowerCase()
      .includes(name.toLowerCase()),
  );
}

function versionOf([executable, ...leading]: Program): string {
  const { status, stdout } = spawnSync(executable, [...leading, '--version'], { encoding: 'utf8', timeout: 10_000 });
  if (status !== 0) throw new Error(`cannot run "${[executable, ...leading].join(' ')}": is it installed?`);
  return stdout.trim();
}

/** Names the allocator with the version, because Redis's memory depends on it. */
export function describePeer(peer: Program): string {
  // Redis answers --version only as its first argument.
  const version = versionOf(peer.slice(0, 1));
  const parts = /^(\S+) server v=(\S+).* malloc=(\S+)/.exec(version);
  return parts ? `${parts[1]} ${parts[2]} (${parts[3]})` : version;
}

export function describeSetup({ programs, generator, seconds, scale }: Omit<Options, 'rounds'>): string {
  const cores = `${os.availableParallelism()} x ${os.cpus()[0]?.model ?? 'unknown processor'}`;
  return [
    `- Machine: ${cores}, ${(os.totalmem() / 2 ** 30).toFixed(0)} GiB, ${os.type()} ${os.release()} ${os.arch()}`,
    `- Subject: ${versionOf(programs.subject)}`,
    `- Peer: ${describePeer(programs.redis)}`,
    `- Tools: Node ${process.version}, ${versionOf([generator])}`,
    `- Runs of about ${seconds} s, on data at ${scale === 1 ? 'full size' : `${scale} times its usual size`}`,
  ].join('\n');
}
