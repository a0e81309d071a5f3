#!/usr/bin/env node
import { basename } from 'node:path';
import { exitWith } from './cli/exit';

/** Run through a link with one of these names, it stands in for Redis's program. */
const SERVER_NAMES = ['redis-server', 'valkey-server', 'respite-server'];
const CLIENT_NAMES = ['redis-cli', 'valkey-cli'];

/** Each way of running loads only the libraries it needs. */
async function main(args: readonly string[]): Promise<number> {
  const [first, ...rest] = args;
  const name = basename(process.argv[1]);
  if (CLIENT_NAMES.includes(name)) return (await import('./cli/client')).client(args, { isDropIn: true });
  if (SERVER_NAMES.includes(name)) return (await import('./cli/drop-in')).standIn(args);
  if (SERVER_NAMES.includes(first)) return (await import('./cli/drop-in')).standIn(rest);
  if (first === 'run') return (await import('./cli/run')).run(rest);
  if (first === 'cluster') return (await import('./cli/cluster')).cluster(rest);
  if (first === 'sentinel') return (await import('./cli/sentinel')).sentinel(rest);
  if (first === 'cli') return (await import('./cli/client')).client(rest);
  if (first === 'check') return (await import('./cli/check')).check(rest);
  if (first === 'help' && rest.length > 0) return (await import('./cli/usage')).printUsage(rest[0]);
  return (await import('./cli/serve')).serve(first === 'help' ? ['--help'] : args);
}

exitWith(main(process.argv.slice(2)));
