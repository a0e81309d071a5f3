import pino from 'pino';
import { expect, test } from 'vitest';
import { asLogfmt, asReadable, asRedis } from '../src/cli/log-formats';

const TIME = new Date(2024, 0, 2, 3, 4, 5, 6).getTime();

function readable(write, format = asReadable) {
  let text = '';
  const options = { level: 'trace', timestamp: () => `,"time":${TIME}` };
  write(pino(options, { write: (json) => (text += format(json, { role: 'S', transports: [] })) }));
  return text;
}

test.each(['trace', 'debug', 'info', 'warn', 'error'])('a %s line has the local time, level and message', (level) => {
  expect(readable((log) => log[level]('Ready'))).toBe(`[03:04:05.006] ${level.toUpperCase()}: Ready\n`);
});

test('details follow the message', () => {
  expect(readable((log) => log.info({ port: 7000 }, 'Ready'))).toBe('[03:04:05.006] INFO: Ready {"port":7000}\n');
});

test("an error's stack is indented below the line", () => {
  const err = Object.assign(new Error('boom'), { stack: 'Error: boom\n  at get' });
  expect(readable((log) => log.error({ err, command: 'get' }, 'Failed'))).toBe(
    '[03:04:05.006] ERROR: Failed {"command":"get"}\n    Error: boom\n      at get\n',
  );
});

test('something thrown that has no stack is still shown', () => {
  expect(readable((log) => log.error({ err: 'boom' }, 'Failed'))).toBe('[03:04:05.006] ERROR: Failed {"err":"boom"}\n');
});

test("a client's control characters can't start a line or reach the terminal", () => {
  expect(readable((log) => log.warn({ name: '\x9b2J' }, 'é\r\n\x1b[2J'))).toBe(
    '[03:04:05.006] WARN: é\\r\\n\\x1B[2J {"name":"\\x9B2J"}\n',
  );
});

test.each([
  [asRedis, `${process.pid}:S 02 Jan 2024 03:04:05.006 # a"\\nb\n`],
  [asLogfmt, `pid=${process.pid} role=replica timestamp="02 Jan 2024 03:04:05.006" level=warning message="a\\"\\nb"\n`],
])("a client can't forge a line in Redis's or Valkey's format either", (format, line) => {
  expect(readable((log) => log.warn('a"\nb'), format)).toBe(line);
});
