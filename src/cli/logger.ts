import { openSync } from 'node:fs';
import { resolve } from 'node:path';
import pino, { type DestinationStream, type LevelWithSilent, type Logger } from 'pino';
import type { Config, Settings } from '../config/config';
import { messageOf } from '../support/errors';

const STDOUT = 1;
/** Lines that can't be written are kept for another try, up to this many bytes. */
const MAX_UNWRITTEN = 1 << 20;

const PINO_LEVELS: Record<Settings['loglevel'], LevelWithSilent> = {
  debug: 'trace',
  verbose: 'debug',
  notice: 'info',
  warning: 'warn',
  nothing: 'silent',
};

/** A logger that follows `loglevel`: readable lines on a terminal, JSON anywhere else. */
export async function createLogger(config: Config): Promise<Logger> {
  const log = pino({}, await openDestination(config));
  config.watch('loglevel', (level) => {
    log.level = PINO_LEVELS[level];
  });
  return log;
}

async function openDestination(config: Config): Promise<DestinationStream> {
  const logfile = config.get('logfile');
  if (logfile !== '') return jsonLines(openLogFile(resolve(config.get('dir'), logfile)));
  if (!process.stdout.isTTY) return jsonLines(STDOUT);
  // Loaded here so that a server without a terminal doesn't wait for it.
  const { default: pretty } = await import('pino-pretty');
  return pretty({ ignore: 'pid,hostname', singleLine: true, sync: true });
}

function openLogFile(path: string): number {
  try {
    return openSync(path, 'a');
  } catch (error) {
    throw new Error(`can't open the log file: ${messageOf(error)}`);
  }
}

function jsonLines(fd: number): DestinationStream {
  // A full disk mustn't stop the server, and a log that fails has nowhere to say so.
  return pino.destination({ fd, sync: true, maxLength: MAX_UNWRITTEN }).on('error', () => {});
}
