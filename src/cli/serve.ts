import { Config } from '../config/config';
import { Server } from '../server/server';
import { messageOf } from '../support/errors';
import { parseArguments } from './arguments';
import { helpText, versionText } from './help';
import { createLogger } from './logger';

const STOP_SIGNALS = [
  ['SIGINT', 'shutdown-on-sigint'],
  ['SIGTERM', 'shutdown-on-sigterm'],
] as const;

/** Runs a server until a signal or the SHUTDOWN command stops it. */
export async function serve(args: readonly string[]): Promise<number> {
  const startup = parseArguments(args);
  if (typeof startup === 'string') {
    console.log(startup === 'help' ? helpText() : versionText());
    return 0;
  }
  const config = new Config([], startup);
  if (config.get('port') === 0 && config.get('tls-port') === 0 && config.get('unixsocket') === '') {
    throw new Error('port is 0, so there is nothing to listen on');
  }
  const log = await createLogger(config);
  const server = await Server.start({ config, log });
  for (const [signal, setting] of STOP_SIGNALS) {
    process.on(signal, () => {
      log.info(`Received ${signal}, shutting down`);
      const flags = config.get(setting);
      const save = flags.includes('save') || (flags.includes('nosave') ? false : undefined);
      // As in Redis, a failed save leaves the server running: stopping would lose the data.
      server
        .shutdown({ save, force: flags.includes('force') })
        .catch((error) => log.error(`Not shutting down: ${messageOf(error)}`));
    });
  }
  await server.closed;
  return 0;
}
