import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Config } from '../../src/config/config';

const set = (config, values) => config.set(Object.entries(values), { allowProtected: true });
const failure = (name, reason) => `CONFIG SET failed (possibly related to argument '${name}') - ${reason}`;
const start = (values) => new Config(Object.entries(values));

describe('start-up', () => {
  test('defaults listen on loopback and save as Redis does', () => {
    const config = new Config();
    expect(config.get('bind')).toEqual(['127.0.0.1', '-::1']);
    expect(config.get('save')[0]).toEqual({ seconds: 3600, changes: 1 });
    expect(config.get('dir')).toBe(realpathSync.native('.'));
  });

  test('a password becomes bytes, and a path stays text', () => {
    const config = start({ requirepass: 'é', dbfilename: 'é.rdb' });
    expect(config.get('requirepass')).toBe('\xc3\xa9');
    expect(config.get('dbfilename')).toBe('é.rdb');
    expect(config.matching(['dbfilename'])).toEqual([['dbfilename', '\xc3\xa9.rdb']]);
  });

  test.each([
    [{ maxmemroy: '1' }, 'unknown setting "maxmemroy"; did you mean "maxmemory"?'],
    [{ qqqqqq: '1' }, 'unknown setting "qqqqqq"'],
    [{ port: '1\n' }, `can't set port to "1\\n": argument couldn't be parsed into an integer`],
    [{ dir: 'no-such-folder' }, `can't set dir to "no-such-folder": No such file or directory`],
    [{ dir: 'package.json' }, `can't set dir to "package.json": Not a directory`],
  ])('%j is refused', (values, message) => {
    expect(() => start(values)).toThrow(new Error(message));
  });

  test('an unsupported setting takes only its default', () => {
    expect(start({ 'lua-enable-deprecated-api': 'NO' }).get('lua-enable-deprecated-api')).toBe(false);
    expect(() => start({ 'lua-enable-deprecated-api': 'yes' })).toThrow(/does not support this setting/);
  });
});

describe('changes', () => {
  test('a watcher hears the first value and each different one', () => {
    const config = new Config();
    const heard = [];
    config.watch('hz', (hz) => heard.push(hz));
    for (const hz of ['20', '20', '30']) set(config, { hz });
    expect(heard).toEqual([10, 20, 30]);
    expect(new Config().get('hz')).toBe(10);
  });

  test('a watcher that throws undoes the whole call', () => {
    const config = new Config();
    const heard = [];
    config.watch('hz', (hz) => heard.push([hz, config.get('maxmemory')]));
    config.watch('maxmemory', (limit) => {
      if (limit > 0) throw new Error('too small');
    });
    expect(() => set(config, { hz: '20', maxmemory: '1' })).toThrow(failure('maxmemory', 'too small'));
    expect(heard).toEqual([
      [10, 0],
      [20, 1],
      [10, 0],
    ]);
  });

  test('dir moves relative to itself, and the process stays put', () => {
    const home = process.cwd();
    const config = start({ dir: 'src' });
    set(config, { dir: 'config' });
    expect(config.get('dir')).toBe(realpathSync.native(join(home, 'src', 'config')));
    expect(process.cwd()).toBe(home);
  });
});
