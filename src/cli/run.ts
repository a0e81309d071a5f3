import { constants } from 'node:os';
import spawn from 'cross-spawn';
import { findSetting } from '../config/catalog';
import { createServer } from '../embed/embedded-server';
import { httpEnvironment } from '../embed/http-environment';
import { createCluster } from '../groups/cluster/create.lazy';
import { codeOf, messageOf } from '../support/errors';
import { parseArguments } from './arguments';
import { readClusterOptions } from './cluster';
import { forEmbeddedServers } from './group-arguments';
import { addressOf } from './serve-group';
import { startWithSignals } from './signal-relay';
import { isHelpFlag, printUsage } from './usage';

const USAGE = 'usage: respite run [--http | --cluster] [--setting value ...] -- COMMAND [ARG ...]';

/** How shells report a command that is missing, one that can't be run, and one that a signal ended. */
const NOT_FOUND = 127;
const NOT_RUNNABLE = 126;
const SIGNALLED = 128;

interface ThrowAway {
  /** The variables by which the command finds it. */
  environment(): NodeJS.ProcessEnv;
  close(): Promise<void>;
}

/** `respite run`: a throw-away server or cluster for the life of one command. Gives the command's exit status. */
export async function run(args: readonly string[]): Promise<number> {
  if (isHelpFlag(args[0])) return printUsage('run');
  const divider = args.indexOf('--');
  const [command, ...commandArgs] = args.slice(divider + 1);
  if (command === undefined || command.startsWith('--')) throw new Error(USAGE);
  const flags = args.slice(0, Math.max(0, divider));
  const throwAway = await (flags.includes('--cluster') ? startCluster(flags) : startServer(flags));
  try {
    return await runToEnd(command, commandArgs, { ...process.env, ...throwAway.environment() });
  } finally {
    await throwAway.close();
  }
}

async function startServer(flags: readonly string[]): Promise<ThrowAway> {
  const startup = parseArguments(flags.filter((flag) => flag !== '--http'));
  if (typeof startup === 'string' || startup.file !== undefined) throw new Error(USAGE);
  const { settings, logger } = await forEmbeddedServers('run', startup);
  const httpPort = startup.assignments.findLast(({ name }) => findSetting(name) === 'http-port')?.value;
  const http = flags.includes('--http') || Number(httpPort ?? 0) !== 0;
  const server = await createServer({ http, settings, logger });
  const password = settings.requirepass ? `:${encodeURIComponent(settings.requirepass)}@` : '';
  return {
    environment: () => ({
      REDIS_URL: server.url.replace('redis://', `redis://${password}`),
      ...(http && httpEnvironment(server)),
    }),
    close: () => server.close(),
  };
}

async function startCluster(flags: readonly string[]): Promise<ThrowAway> {
  if (flags.includes('--http')) throw new Error('run takes either --http or --cluster');
  const otherFlags = flags.filter((flag) => flag !== '--cluster');
  const cluster = await createCluster(await readClusterOptions('run', otherFlags));
  const { nodes } = cluster;
  return {
    environment: () => ({ REDIS_URL: nodes[0].urlWithPassword, REDIS_CLUSTER_NODES: nodes.map(addressOf).join(',') }),
    close: () => cluster.close(),
  };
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
