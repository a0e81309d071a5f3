import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseArguments } from '../../src/cli/arguments';
import { Config } from '../../src/config/config';
import { startProcess } from '../support/process';
import { command, connect, scratchFolder } from '../support/server';

function write(contents: string | Buffer, name = 'redis.conf', folder = scratchFolder()) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

const read = (...args: string[]) => new Config([], parseArguments(args));

const TEXT = '# a comment\nMAXMEMORY\t2mb\n\nrequirepass "a b\\x21"\n';

describe('redis.conf', () => {
  it.each([
    ['plain', TEXT],
    ['with CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['with a byte-order mark', `\ufeff${TEXT}`],
    ['in UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['in big-endian UTF-16', Buffer.from(TEXT, 'utf16le').swap16()],
  ])('is read when %s', (_, contents) => {
    const config = read(write(contents));
    expect([config.get('maxmemory'), config.get('requirepass')]).toEqual([2 << 20, 'a b!']);
  });

  it('takes includes in order, and flags last', () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, 'conf.d'));
    write('hz 2\ntimeout 2\nmaxclients 2', 'conf.d/1.conf', folder);
    write('hz 3', 'conf.d/2.conf', folder);
    const config = read(write(`hz 1\ninclude "${folder}/conf.d/*.conf"\ntimeout 4`), '--maxclients', '5');
    expect(['hz', 'timeout', 'maxclients'].map((name) => config.get(name))).toEqual([3, 4, 5]);
  });

  it.each([
    ['hz 5\nmaxmemroy 1', /redis.conf:2: unknown setting "maxmemroy"; did you mean "maxmemory"\?$/],
    ['maxmemory lots', /redis.conf:1: can't set maxmemory to "lots": argument must be a memory value$/],
    ['requirepass top secret', /redis.conf:1: requirepass takes one value, but was given 2$/],
    ['requirepass "secret', /redis.conf:1: unbalanced quotes$/],
    ['loadmodule', /redis.conf:1: loadmodule takes a path$/],
    ['include missing.conf', /redis.conf:1: can't read .*missing.conf: No such file/],
  ])('refuses %j', (text, error) => {
    expect(() => read(write(text))).toThrow(error);
  });
});

it('names inert settings once in the log', async () => {
  const { log } = await startProcess([write('activerehashing no\nactiverehashing yes\nio-threads 2\nhz 5')]);
  expect(log().match(/no effect.*?"/g)).toEqual(['no effect in Respite: activerehashing, io-threads"']);
});

it('renames and disables commands, for scripts too, but logs the usual names', async () => {
  const dir = scratchFolder();
  const flags = ['--dir', dir, '--appendonly', 'yes', '--appendfsync', 'always'];
  const first = await startProcess([write('rename-command SET put\nrename-command FLUSHALL ""'), ...flags]);
  const redis = connect(first);
  await expect(redis.flushall()).rejects.toThrow('unknown command');
  await expect(redis.eval("redis.call('set', 'k', 1)", 0)).rejects.toThrow('Unknown Redis command');
  await command(redis)('PUT k v');
  await first.kill();
  expect(await connect(await startProcess(flags)).get('k')).toBe('v');
});

it('CONFIG REWRITE keeps comments, and values stay data', async () => {
  const path = write('# mine\nmaxmemory 1mb\n# yours\n');
  const redis = connect(await startProcess([path]));
  const awkward = 'a"b\\\nrename-command GET ""\n\xe9';
  await redis.config('SET', 'maxmemory', '2mb', 'masterauth', Buffer.from(awkward, 'latin1'));
  await command(redis)('ACL SETUSER ann on >pw ~"quoted* +get');
  await redis.config('REWRITE');
  const rewritten = readFileSync(path, 'latin1');
  expect(rewritten).toMatch(/^# mine\nmaxmemory 2097152\n# yours\n/);
  const again = connect(await startProcess([path]));
  expect([read(path).get('masterauth'), await again.acl('LIST')]).toEqual([awkward, await redis.acl('LIST')]);
  await redis.config('REWRITE');
  expect(readFileSync(path, 'latin1')).toBe(rewritten);
});

it('an ACL file is loaded whole or not at all, and saved', async () => {
  const aclfile = write('\ufeffuser ann on >pw ~a* +get\r\n', 'users.acl');
  const redis = connect(await startProcess(['--aclfile', aclfile]));
  writeFileSync(aclfile, 'user bob on\nuser eve >secret +nosuch\n');
  await expect(redis.acl('LOAD')).rejects.toThrow(/users.acl:2: Error in applying operation '\+nosuch'/);
  await redis.acl('SAVE');
  await redis.acl('LOAD');
  expect(await redis.acl('USERS')).toEqual(['ann', 'default']);
});
