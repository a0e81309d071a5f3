import { inspect } from 'node:util';

/** Turns one line of pino's JSON into the line to write. Both end with a newline. */
export type LogFormat = (json: string, server: ServerState) => string;

export interface ServerState {
  /** Redis's letter for a primary or a replica. */
  readonly role: 'M' | 'S';
  readonly transports: readonly string[];
}

interface LogRecord {
  readonly level: number;
  readonly time: number;
  readonly msg?: string;
  readonly err?: { readonly stack?: string };
  readonly [detail: string]: unknown;
}

const LEVEL_NAMES: Record<number, string> = { 10: 'TRACE', 20: 'DEBUG', 30: 'INFO', 40: 'WARN', 50: 'ERROR' };
const REDIS_LEVELS: Record<number, { readonly mark: string; readonly name: string }> = {
  10: { mark: '.', name: 'debug' },
  20: { mark: '-', name: 'verbose' },
  30: { mark: '*', name: 'notice' },
  40: { mark: '#', name: 'warning' },
  50: { mark: '#', name: 'warning' },
};
const READY = 'Ready to accept connections';

export const asJson: LogFormat = (json) => json;

/** `[14:03:07.512] INFO: Ready to accept connections {"port":6379}`, with any error's stack indented below it. */
export const asReadable: LogFormat = (json) => {
  const record: LogRecord = JSON.parse(json);
  const [text, ...stack] = linesOf(record);
  const headline = `[${timeOfDay(new Date(record.time))}] ${LEVEL_NAMES[record.level]}: ${text}`;
  return `${[headline, ...stack].map(escapeControls).join('\n    ')}\n`;
};

/** `4242:M 02 Jan 2024 14:03:07.512 * Ready to accept connections tcp` */
export function asRedis(json: string, { role, transports }: ServerState): string {
  const record: LogRecord = JSON.parse(json);
  const { time, level, msg } = record;
  // Redis says this once for each kind of listener, and tools wait for its exact words.
  const lines = msg === READY ? transports.map((each) => `${READY} ${each}`) : linesOf(record);
  return lines.map((text) => redisLine({ role, time, mark: REDIS_LEVELS[level].mark, text })).join('');
}

export function redisLine({
  role,
  time,
  mark,
  text,
}: {
  role: string;
  time: number;
  mark: string;
  text: string;
}): string {
  return `${process.pid}:${role} ${redisTime(time)} ${mark} ${escapeControls(text)}\n`;
}

/** Valkey's `pid=4242 role=primary timestamp="02 Jan 2024 14:03:07.512" level=notice message="DB saved on disk"` */
export function asLogfmt(json: string, { role }: ServerState): string {
  const record: LogRecord = JSON.parse(json);
  const origin = `pid=${process.pid} role=${role === 'M' ? 'primary' : 'replica'}`;
  const message = escapeControls(JSON.stringify(linesOf(record).join('\n')));
  return `${origin} timestamp="${redisTime(record.time)}" level=${REDIS_LEVELS[record.level].name} message=${message}\n`;
}

/** The message with its details, and then any error's stack. */
function linesOf({
  level: _level,
  time: _time,
  pid: _pid,
  hostname: _host,
  msg = '',
  ...details
}: LogRecord): string[] {
  const stack = details.err?.stack?.split('\n') ?? [];
  const shown = JSON.stringify(stack.length > 0 ? { ...details, err: undefined } : details);
  return [shown === '{}' ? msg : `${msg} ${shown}`, ...stack];
}

function redisTime(time: number): string {
  const date = new Date(time);
  const [, month, day, year] = date.toDateString().split(' ');
  return `${day} ${month} ${year} ${timeOfDay(date)}`;
}

function timeOfDay(date: Date): string {
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

/** A message may quote a client, who mustn't be able to forge a line or drive the terminal. */
function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => inspect(control).slice(1, -1));
}
