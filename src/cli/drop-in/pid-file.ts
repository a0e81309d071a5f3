import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Config } from '../../config/config';
import { describeSystemError } from '../../support/errors';
import type { Logger } from '../../support/logger';

const DAEMON_DEFAULT = '/var/run/redis.pid';

/**
 * Writes the file now, so that whoever sees the server answer finds it, and removes it when the process exits.
 * `giveBack` is for a start that fails: the file may have named a server that is still running.
 */
export function keepPidFile(config: Config, log: Logger): { giveBack(): void } {
  const name = config.get('pidfile') || (config.get('daemonize') ? DAEMON_DEFAULT : '');
  if (name === '') return { giveBack() {} };
  const path = resolve(name);
  const ours = `${process.pid}\n`;
  const earlier = contentsOf(path);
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
  return {
    giveBack() {
      if (earlier && contentsOf(path) === ours) attempt('restore', () => writeFileSync(path, earlier));
    },
  };
}

function contentsOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}
