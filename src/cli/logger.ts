import { appendFileSync, closeSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import pino, { type DestinationStream, type LevelWithSilent, type Logger } from 'pino';
import type { Config, Settings } from '../config/config';
import { messageOf } from '../support/errors';
import { transportsOf } from './listening';
import { asJson, asLogfmt, asReadable, asRedis, type LogFormat } from './log-formats';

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

const FORMATS: Record<Exclude<Settings['log-format'], 'auto'>, LogFormat> = {
  redis: asRedis,
  legacy: asRedis,
  json: asJson,
  logfmt: asLogfmt,
  readable: asReadable,
};

type Write = (text: string) => void;

/** A logger that follows `loglevel` and `log-format`. Plain `respite` is readable on a terminal, and JSON elsewhere. */
export async function createLogger(config: Config, { isDropIn = false } = {}): Promise<Logger> {
  const isTerminal = config.get('logfile') === '' && process.stdout.isTTY;
  const plain = isTerminal ? 'readable' : 'json';
  const automatic = isDropIn ? 'redis' : plain;
  const write = openLog(config, isDropIn);
  const destination: DestinationStream = {
    write(json) {
      const name = config.get('log-format');
      const role = config.get('replicaof') ? 'S' : 'M';
      write(FORMATS[name === 'auto' ? automatic : name](json, { role, transports: transportsOf(config) }));
    },
  };
  const log = pino({}, destination);
  config.watch('loglevel', (level) => {
    log.level = PINO_LEVELS[level];
  });
  return log;
}

function openLog(config: Config, reopens: boolean): Write {
  if (config.get('logfile') === '') return writerTo(STDOUT);
  const path = (): string => resolve(config.get('dir'), config.get('logfile'));
  const fd = openLogFile(path());
  if (!reopens) return writerTo(fd);
  closeSync(fd);
  // Redis opens the file for each line, so rotating it needs no signal.
  return (text) => {
    try {
      appendFileSync(path(), text);
    } catch {
      // A log that fails has nowhere to say so.
    }
  };
}

function openLogFile(path: string): number {
  try {
    return openSync(path, 'a');
  } catch (error) {
    throw new Error(`can't open the log file: ${messageOf(error)}`);
  }
}

function writerTo(fd: number): Write {
  // A full disk mustn't stop the server.
  const file = pino.destination({ fd, sync: true, maxLength: MAX_UNWRITTEN }).on('error', () => {});
  return (text) => file.write(text);
}
