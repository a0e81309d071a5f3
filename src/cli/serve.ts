import { Config } from '../config/config';
import { Server } from '../server/server';
import { parseArguments, takeClone } from './arguments';
import { bannerText } from './banner';
import { helpText, versionText } from './help';
import { logHttpAccess } from './http-access';
import { listensNowhere } from './listening';
import { createLogger } from './logger';
import { fallBackToDir } from './relative-paths';
import { ignoreHangUps, obeySignals } from './signals';
import { tuneV8 } from './tuning';

/** Runs a server until a signal or the SHUTDOWN command stops it. */
export async function serve(args: readonly string[]): Promise<number> {
  const { flags, cloneFrom } = takeClone(args);
  const startup = parseArguments(flags);
  if (typeof startup === 'string') {
    console.log(startup === 'help' ? helpText() : versionText());
    return 0;
  }
  const config = new Config([], startup);
  if (listensNowhere(config)) throw new Error('port is 0, so there is nothing to listen on');
  fallBackToDir(config);
  const log = await createLogger(config);
  ignoreHangUps();
  const server = await Server.start({ config, log, cloneFrom, onListening: obeySignals });
  tuneV8(config);
  if (!server.isClosing) {
    if (process.stdout.isTTY) console.log(bannerText(server));
    else logHttpAccess(server, log);
  }
  await server.closed;
  return 0;
}
