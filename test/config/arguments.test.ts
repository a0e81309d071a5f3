import { expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/arguments';

test.each([
  [[], {}],
  [['--PORT', '7000', '--lua-time-limit', '9'], { port: '7000', 'busy-reply-threshold': '9' }],
  [['--bind', '127.0.0.1', '-::1', '--hz', '5'], { bind: '127.0.0.1 -::1', hz: '5' }],
  [['--save', '60', '1', '--save', '900 2'], { save: '60 1 900 2' }],
  [['--save', '60 1', '--save', ''], { save: '' }],
  [['--save', '60 1', '--save', '', '--save', '5 5'], { save: '5 5' }],
  [['--save', '--hz', '5'], { save: '', hz: '5' }],
  [['--save'], { save: '' }],
  [['--requirepass', '--help'], { requirepass: '--help' }],
  [['--requirepass', 'two "words'], { requirepass: 'two "words' }],
  [['--dir "a é"', '--hz 5'], { dir: 'a é', hz: '5' }],
])('%j gives %j', (args, settings) => {
  const given = parseArguments(args).assignments.map(({ name, value }) => [
    name,
    Buffer.from(value, 'latin1').toString(),
  ]);
  expect(Object.fromEntries(given)).toEqual(settings);
});

test.each([
  [['--prot', '1'], '--prot: unknown setting "prot"; did you mean "port"?'],
  [['--port'], '--port: port takes one value, but was given 0'],
  [['--requirepass', 'top', 'secret'], '--requirepass: requirepass takes one value, but was given 2'],
  [['--requirepass=secret'], '--requirepass takes its value after a space, not after "="'],
  [['--dir "a'], '--dir has unbalanced quotes'],
  [['-p', '1'], '"-p" is not a flag; give settings as --name value'],
  [['redis.conf'], "can't read redis.conf: No such file or directory"],
])('%j is refused', (args, message) => {
  expect(() => parseArguments(args)).toThrow(new Error(message));
});
