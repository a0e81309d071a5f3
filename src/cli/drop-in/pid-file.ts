import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Config } from '../../config/config';
import { describeSystemError } from '../../support/errors';
import type { Logger } from '../../support/logger';

const DAEMON_DEFAULT = '/var/run/redis.pid';

/** Writes the file, and removes it when the process exits, unless another server has taken it over. */
export function keepPidFile(config: Config, log: Logger): void {
  const name = config.get('pidfile') || (config.get('daemonize') ? DAEMON_DEFAULT : '');
  if (name === '') return;
  const path = resolve(name);
  const ours = `${process.pid}\n`;
  const attempt = (verb: string, step: () => void): void => {
    try {
      step();
    } catch (error) {
      log.warn(`Failed to ${verb} PID file: ${describeSystemError(error)}`);
    }
  };
  attempt('write', () => writeFileSync(path, ours));
  process.on('exit', () => {
    if (contentsOf(path) === ours) attempt('remove', () => rmSync(path));
  });
}

function contentsOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}
