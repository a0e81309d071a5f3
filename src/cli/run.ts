import { constants } from 'node:os';
import spawn from 'cross-spawn';
import { findSetting } from '../config/catalog';
import { Config } from '../config/config';
import { createServer } from '../embed/embedded-server';
import { httpEnvironment } from '../embed/http-environment';
import { decodeUtf8 } from '../support/bytes';
import { codeOf, messageOf } from '../support/errors';
import { parseArguments } from './arguments';
import { startWithSignals } from './signal-relay';
import { isHelpFlag, printUsage } from './usage';

const USAGE = 'usage: respite run [--http] [--setting value ...] -- COMMAND [ARG ...]';

/** How shells report a command that is missing, one that can't be run, and one that a signal ended. */
const NOT_FOUND = 127;
const NOT_RUNNABLE = 126;
const SIGNALLED = 128;

/** `respite run`: a throw-away server for the life of one command. Gives the command's exit status. */
export async function run(args: readonly string[]): Promise<number> {
  if (isHelpFlag(args[0])) return printUsage('run');
  const divider = args.indexOf('--');
  const [command, ...commandArgs] = args.slice(divider + 1);
  if (command === undefined || command.startsWith('--')) throw new Error(USAGE);
  const flags = args.slice(0, Math.max(0, divider));
  const startup = parseArguments(flags.filter((flag) => flag !== '--http'));
  if (typeof startup === 'string' || startup.file !== undefined) throw new Error(USAGE);
  if (startup.users.length + startup.renames.length > 0)
    throw new Error('run takes neither --user nor --rename-command');
  const settings = Object.fromEntries(startup.assignments.map(({ name, value }) => [name, decodeUtf8(value)]));
  // The terminal is the command's, so the server logs only to a file.
  const logger = settings.logfile ? await (await import('./logger')).createLogger(new Config([], startup)) : undefined;
  const httpPort = startup.assignments.findLast(({ name }) => findSetting(name) === 'http-port')?.value;
  const http = flags.includes('--http') || Number(httpPort ?? 0) !== 0;
  const server = await createServer({ http, settings, logger });
  try {
    const password = settings.requirepass ? `:${encodeURIComponent(settings.requirepass)}@` : '';
    const url = server.url.replace('redis://', `redis://${password}`);
    const env = { ...process.env, REDIS_URL: url, ...(http && httpEnvironment(server)) };
    return await runToEnd(command, commandArgs, env);
  } finally {
    await server.close();
  }
}

function runToEnd(command: string, args: readonly string[], env: NodeJS.ProcessEnv): Promise<number> {
  const child = startWithSignals(() => spawn(command, args, { stdio: 'inherit', env }));
  return new Promise((resolve) => {
    child.on('exit', (status, signal) => resolve(signal ? SIGNALLED + constants.signals[signal] : (status ?? 1)));
    child.on('error', (error) => {
      const isMissing = codeOf(error) === 'ENOENT';
      console.error(`respite: can't run ${command}: ${isMissing ? 'there is no such command' : messageOf(error)}`);
      resolve(isMissing ? NOT_FOUND : NOT_RUNNABLE);
    });
  });
}
