import { openSync } from 'node:fs';
import { resolve } from 'node:path';
import pino, { type DestinationStream, type LevelWithSilent, type Logger } from 'pino';
import type { Config, Settings } from '../config/config';
import { messageOf } from '../support/errors';
import { asJson, asReadable, type LogFormat } from './log-formats';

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
  const logfile = config.get('logfile');
  const fd = logfile === '' ? STDOUT : openLogFile(resolve(config.get('dir'), logfile));
  const format = fd === STDOUT && process.stdout.isTTY ? asReadable : asJson;
  const log = pino({}, destination(fd, format));
  config.watch('loglevel', (level) => {
    log.level = PINO_LEVELS[level];
  });
  return log;
}

function openLogFile(path: string): number {
  try {
    return openSync(path, 'a');
  } catch (error) {
    throw new Error(`can't open the log file: ${messageOf(error)}`);
  }
}

function destination(fd: number, format: LogFormat): DestinationStream {
  // A full disk mustn't stop the server, and a log that fails has nowhere to say so.
  const file = pino.destination({ fd, sync: true, maxLength: MAX_UNWRITTEN }).on('error', () => {});
  return { write: (json) => file.write(format(json)) };
}
