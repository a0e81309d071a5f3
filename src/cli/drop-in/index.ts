import type { Logger } from 'pino';
import { Server, type ServerParts } from '../../server/server';
import { messageOf } from '../../support/errors';
import { Release } from '../../support/release';
import { RESPITE_VERSION } from '../../support/version';
import { takeClone } from '../arguments';
import { logHttpAccess } from '../http-access';
import { listensNowhere } from '../listening';
import { createLogger } from '../logger';
import { ignoreHangUps, obeySignals } from '../signals';
import { tuneV8 } from '../tuning';
import { isHelpFlag, printUsage } from '../usage';
import { DropInConfig } from './config';
import { isDaemon, reportToParent, startDaemon } from './daemon';
import { describeStartFailure, printConfigFailure } from './failures';
import { keepPidFile } from './pid-file';
import { DropInStartup } from './startup';

/** Launchers take the first dotted number for Redis's version, and split the rest at spaces and `=`. */
const VERSION_LINE = `Redis server v=${Release.NEWEST.version} sha=00000000:0 malloc=v8 bits=64 build=Respite-${RESPITE_VERSION}`;

/** Does what `redis-server ARGS` would, for the scripts and harnesses that launch it. */
export async function standIn(args: readonly string[]): Promise<number> {
  if (isHelpFlag(args[0])) return printUsage('redis-server');
  if (args[0] === '--version' || args[0] === '-v') {
    console.log(VERSION_LINE);
    return 0;
  }
  const { flags, cloneFrom } = takeClone(args);
  const startup = new DropInStartup();
  let config: DropInConfig;
  let log: Logger;
  try {
    startup.read(flags);
    config = new DropInConfig([], startup);
    log = await createLogger(config, { isDropIn: true });
  } catch (error) {
    printConfigFailure(error, startup);
    return 1;
  }
  if (config.get('daemonize') && !isDaemon()) return startDaemon(startup.standardInput);
  return serve({ config, log, cloneFrom }, startup);
}

async function serve(parts: ServerParts & { log: Logger }, startup: DropInStartup): Promise<number> {
  const { config, log } = parts;
  config.watch('dir', (dir) => process.chdir(dir));
  ignoreHangUps();
  const mode = config.get('cluster-enabled') ? 'cluster' : 'standalone';
  log.info(`Respite ${RESPITE_VERSION} is starting as Redis version=${config.release.version}, PID: ${process.pid}`);
  log.info(`Running mode=${mode}, port=${config.get('port') || config.get('tls-port')}.`);
  const giveUp = (lines: readonly string[]): number => {
    for (const line of lines) log.error(line);
    reportToParent(lines);
    return 1;
  };
  if (listensNowhere(config)) return giveUp(['Configured to not listen anywhere, exiting.']);
  const onListening = (listening: Server): void => {
    obeySignals(listening);
    // Not before: if the port is busy, the file may name the server that has it.
    keepPidFile(config, log);
    log.info('Server initialized');
  };
  let server: Server;
  try {
    server = await Server.start({ ...parts, onListening });
  } catch (error) {
    // Users' rules and modules are checked only now.
    if (startup.blamedBy(messageOf(error))) printConfigFailure(error, startup);
    return giveUp(describeStartFailure(error, config));
  }
  tuneV8(config);
  logHttpAccess(server, log);
  reportToParent([]);
  await server.closed;
  log.warn('Redis is now ready to exit, bye bye...');
  return 0;
}
