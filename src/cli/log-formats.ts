import { inspect } from 'node:util';

/** Turns one line of pino's JSON into the line to write. Both end with a newline. */
export type LogFormat = (json: string) => string;

interface LogRecord {
  readonly level: number;
  readonly time: number;
  readonly msg?: string;
  readonly err?: { readonly stack?: string };
  readonly [detail: string]: unknown;
}

const LEVEL_NAMES: Record<number, string> = { 10: 'TRACE', 20: 'DEBUG', 30: 'INFO', 40: 'WARN', 50: 'ERROR' };

export const asJson: LogFormat = (json) => json;

/** `[14:03:07.512] INFO: Ready to accept connections {"port":6379}`, with any error's stack indented below it. */
export const asReadable: LogFormat = (json) => {
  const { level, time, msg = '', pid: _pid, hostname: _hostname, ...details }: LogRecord = JSON.parse(json);
  const stack = details.err?.stack?.split('\n') ?? [];
  const shown = JSON.stringify(stack.length > 0 ? { ...details, err: undefined } : details);
  const headline = `[${timeOfDay(new Date(time))}] ${LEVEL_NAMES[level]}: ${msg}${shown === '{}' ? '' : ` ${shown}`}`;
  return `${[headline, ...stack].map(escapeControls).join('\n    ')}\n`;
};

function timeOfDay(date: Date): string {
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

/** A message may quote a client, who mustn't be able to forge a line or drive the terminal. */
function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => inspect(control).slice(1, -1));
}
