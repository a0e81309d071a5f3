import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DECLARATIONS } from '../../src/config/catalog';

function parse(name, input) {
  const { kind, defaultText } = DECLARATIONS[name];
  return kind.parse(input, defaultText);
}

describe('values', () => {
  test.each([
    ['rdbchecksum', 'NO', 'no', false],
    ['lfu-log-factor', '0', '0', 0],
    ['maxmemory', '2k', '2000', 2000],
    ['maxmemory', '2KB', '2048', 2048],
    ['maxmemory', '18446744073709551615', '18446744073709551615', 2 ** 64],
    ['maxmemory-policy', 'AllKeys-LRU', 'allkeys-lru', 'allkeys-lru'],
    ['maxmemory-clients', '10%', '10%', { percent: 10 }],
    ['hz', '0', '1', 1],
    ['hz', '9000', '500', 500],
    ['repl-backlog-size', '1k', '16384', 16384],
    ['save', '', '', []],
    ['save', '+60 05', '60 5', [{ seconds: 60, changes: 5 }]],
    ['bind', '* -::*', '* -::*', ['*', '-::*']],
    ['unixsocketperm', '0700', '700', 0o700],
    ['notify-keyspace-events', 'KEA', 'AKE', 'g$lshzxetdaKE'],
    ['notify-keyspace-events', 'mKxn', 'xnKm', 'xnKm'],
    ['shutdown-on-sigint', 'force NOW', 'now force', ['now', 'force']],
    ['latency-tracking-info-percentiles', '50.0 1e1', '50 10', [50, 10]],
    ['oom-score-adj', 'relative', 'yes', 'yes'],
  ])('%s %j prints as %j', (name, input, text, value) => {
    expect(parse(name, input)).toEqual({ text, value });
  });

  test('output limits change only the classes named', () => {
    const { text, value } = parse('client-output-buffer-limit', 'replica 1kb 2 3');
    expect(text).toBe('normal 0 0 0 slave 1024 2 3 pubsub 33554432 8388608 60');
    expect(value.slave).toEqual({ hardBytes: 1024, softBytes: 2, softSeconds: 3 });
  });

  test('any 64-bit size prints exactly', () => {
    const sizes = fc.bigInt(0n, 2n ** 54n - 1n);
    fc.assert(
      fc.property(sizes, (size) => parse('maxmemory', `${size}kb`).text === String(size * 1024n)),
      { seed: 1 },
    );
  });

  test('whatever a setting prints, it reads back', () => {
    const word = fc.constantFrom('', '0', '1', '60', '-2', '2mb', '5%', 'yes', 'now', 'KEA', 'pubsub', 'x');
    const inputs = fc.array(word, { maxLength: 4 }).map((words) => words.join(' '));
    const samples = fc.sample(inputs, { seed: 1, numRuns: 60 });
    for (const [name, { defaultText }] of Object.entries(DECLARATIONS)) {
      const printed = [parse(name, defaultText).text];
      for (const input of samples) {
        try {
          printed.push(parse(name, input).text);
        } catch {
          // Most samples don't suit most settings.
        }
      }
      expect(
        printed.map((text) => parse(name, text).text),
        name,
      ).toEqual(printed);
    }
  });
});

describe('errors', () => {
  test.each(['', '+1', '01', ' 1', '-0', '1e3', '9223372036854775808'])('%j is not an integer', (input) => {
    expect(() => parse('lfu-decay-time', input)).toThrow("argument couldn't be parsed into an integer");
  });

  test.each([
    ['rdbchecksum', 'true', "argument must be 'yes' or 'no'"],
    ['port', '65536', 'argument must be between 0 and 65535 inclusive'],
    ['maxmemory', '1.5gb', 'argument must be a memory value'],
    ['maxmemory', '-1', 'argument must be a memory value'],
    ['proto-max-bulk-len', '1m', 'argument must be between 1048576 and 9223372036854775807 inclusive'],
    ['appendfsync', 'often', 'argument(s) must be one of the following: everysec, always, no'],
    ['save', '60', 'Invalid save parameters'],
    ['save', '0 1', 'Invalid save parameters'],
    ['bind', 'a '.repeat(17).trim(), 'Too many bind addresses specified.'],
    ['dbfilename', '../dump.rdb', "dbfilename can't be a path, just a filename"],
    ['maxmemory-clients', '101%', 'percentage argument must be less or equal to 100'],
    ['notify-keyspace-events', 'Q', "Invalid event class character. Use 'Ag$lshzxeKEtmdnocaSTIV'."],
    ['client-output-buffer-limit', 'master 1 2 3', 'Invalid client class specified in buffer limit configuration.'],
    ['shutdown-on-sigterm', 'save nosave', "shutdown options SAVE and NOSAVE can't be used simultaneously"],
  ])('%s %j', (name, input, message) => {
    expect(() => parse(name, input)).toThrow(new Error(message));
  });
});
