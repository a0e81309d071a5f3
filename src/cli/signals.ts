import type { ShutdownOptions } from '../commands/framework/services';
import type { Server } from '../server/server';
import { messageOf } from '../support/errors';

/** Called before the server starts, since loading may take long. */
export function ignoreHangUps(): void {
  if (process.platform !== 'win32') process.on('SIGHUP', () => {});
}

export function obeySignals(server: Server, host: Pick<NodeJS.Process, 'on' | 'platform'> = process): void {
  const { config, log } = server.engine;
  const stop = (signal: NodeJS.Signals, setting: 'shutdown-on-sigint' | 'shutdown-on-sigterm'): void => {
    log.info(`Received ${signal}, shutting down`);
    // As in Redis, a failed save leaves the server running: stopping would lose the data.
    server
      .shutdown(optionsOf(config.get(setting)))
      .catch((error) => log.error(`Not shutting down: ${messageOf(error)}`));
  };
  host.on('SIGTERM', () => stop('SIGTERM', 'shutdown-on-sigterm'));
  host.on('SIGINT', () => {
    if (server.stopping.isWaiting) server.stopping.hurry();
    else stop('SIGINT', 'shutdown-on-sigint');
  });
  if (host.platform !== 'win32') return;
  host.on('SIGHUP', () => {
    // The console is closing, and Windows ends the process within seconds.
    stop('SIGHUP', 'shutdown-on-sigterm');
    server.stopping.hurry();
  });
}

function optionsOf(words: readonly string[]): ShutdownOptions {
  const save = words.includes('save') || (words.includes('nosave') ? false : undefined);
  return { save, force: words.includes('force'), now: words.includes('now') };
}
