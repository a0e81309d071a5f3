import type { Config } from '../config/config';
import { Server } from '../server/server';
import { messageOf } from '../support/errors';
import { createLogger } from './logger';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Runs a server until a signal or the SHUTDOWN command stops it. */
export async function serve(config: Config): Promise<void> {
  if (config.get('port') === 0) throw new Error('port is 0, so there is nothing to listen on');
  const log = await createLogger(config);
  const server = await Server.start({ config, log });
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      log.info(`Received ${signal}, shutting down`);
      // As in Redis, a failed save leaves the server running: stopping would lose the data.
      server.shutdown().catch((error) => log.error(`Not shutting down: ${messageOf(error)}`));
    });
  }
  await server.closed;
}
