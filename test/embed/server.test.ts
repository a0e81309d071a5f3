import { execFile } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pino from 'pino';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createServer } from '../../src';
import { embed } from '../support/embedded';
import { connect, scratchFolder } from '../support/server';

const ROOT = join(__dirname, '../..');
const node = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd: ROOT, timeout: 50_000 });

describe('options', () => {
  it('give a free loopback port, settings, a logger and a dump', async () => {
    const lines = [];
    const original = await embed();
    await original.call('SET', 'k', 'v');
    const file = join(scratchFolder(), 'seed.rdb');
    writeFileSync(file, original.snapshot());
    for (const dump of [new Uint8Array(original.snapshot()), file]) {
      const logger = pino({}, { write: (line) => lines.push(line) });
      const server = await embed({ dump, logger, settings: { maxmemory: '1mb', rdbchecksum: false, hz: 50 } });
      expect(server.url).toBe(`redis://127.0.0.1:${server.port}`);
      expect(await connect(server).get('k')).toBe('v');
      expect(await server.call('CONFIG', 'GET', 'maxmemory', 'hz')).toEqual(['maxmemory', '1048576', 'hz', '50']);
    }
    expect(lines.join('')).toContain('Ready');
  });

  it.skipIf(process.platform === 'win32')('give a Unix socket, which goes with the server', async () => {
    const path = join(scratchFolder(), 's');
    const server = await embed({ path });
    expect([server.port, server.url, await connect(server, { path }).ping()]).toEqual([0, path, 'PONG']);
    await expect(createServer({ path })).rejects.toThrow('already in use');
    await server.close();
    expect(existsSync(path)).toBe(false);
  });

  it('make chance repeatable', async () => {
    const draw = async (seed: number) => {
      const server = await embed({ seed, listen: false });
      await server.call('SADD', 's', ...Array.from({ length: 500 }, (_, n) => `m${n}`));
      return server.call('SPOP', 's', 10);
    };
    expect(await draw(1)).toEqual(await draw(1));
    expect(await draw(1)).not.toEqual(await draw(2));
  });

  it.each([
    [{ maxmemory: 1 }, 'it belongs in "settings"'],
    [{ settings: { maxmemroy: 1 } }, 'did you mean "maxmemory"'],
    [{ settings: { dbfilename: 'a' } }, 'needs the setting dir'],
    [{ port: 70_000 }, "can't set port"],
    [{ listen: false, port: 1 }, 'listen: false'],
    [{ dump: Buffer.from('junk') }, 'no RDB header'],
    [{ dump: 'missing.rdb' }, 'there is no missing.rdb'],
  ])('refuse %j', (options, message) => expect(createServer(options)).rejects.toThrow(message));
});

describe('call', () => {
  it('gives text, bytes, exact integers and errors', async () => {
    const server = await embed({ listen: false, settings: { requirepass: 'secret' } });
    await server.call('MSET', 'é', 'ü', 'bytes', Uint8Array.of(255), 'n', 2n ** 62n);
    expect(await server.call('MGET', 'é', 'none')).toEqual(['ü', null]);
    expect(await server.callBuffer('GET', 'bytes')).toEqual(Buffer.of(255));
    expect([await server.call('INCR', 'n'), await server.call('INCRBY', 'm', -2)]).toEqual([2n ** 62n + 1n, -2]);
    await expect(server.call('LPOP', 'n')).rejects.toThrow(/^WRONGTYPE/);
    await expect(server.call('SUBSCRIBE', 'c')).rejects.toThrow('needs a real connection');
    await expect(server.call('GET', undefined)).rejects.toThrow(TypeError);
  });

  it('keeps its database, and runs other calls while one waits', async () => {
    const server = await embed();
    await server.call('SELECT', 3);
    const popped = server.call('BLPOP', 'jobs', 0);
    await server.call('RPUSH', 'jobs', 'a', 'b');
    expect(await popped).toEqual(['jobs', 'a']);
    expect(await connect(server, { db: 3 }).llen('jobs')).toBe(1);
    const stranded = expect(server.call('BLPOP', 'none', 0)).rejects.toThrow('hung up');
    await server.close();
    await stranded;
    await expect(server.call('PING')).rejects.toThrow('closed');
  });
});

describe('the clock', () => {
  it('drives TIME, stream ids, idle times, timeouts and deadlines', async () => {
    const server = await embed();
    server.clock.set(new Date(2e12));
    const waiting = server.call('BLPOP', 'none', 60);
    await server.call('SET', 'k', 'v', 'EX', 100);
    server.clock.advance(60_000);
    expect([await waiting, server.clock.now()]).toEqual([null, 2e12 + 60_000]);
    expect(await server.call('TIME')).toEqual(['2000000060', '0']);
    expect(await server.call('XADD', 's', '*', 'f', 'v')).toBe('2000000060000-0');
    expect([await server.call('OBJECT', 'IDLETIME', 'k'), await server.call('TTL', 'k')]).toEqual([60, 40]);
    server.clock.resume();
    expect(await server.call('BLPOP', 'none', 0.005)).toBeNull();
    for (const bad of [-1, Number.NaN, '5', 1e18]) expect(() => server.clock.advance(bad)).toThrow(RangeError);
  });

  it('moves by DEBUG CLOCK', async () => {
    const server = await embed();
    const redis = connect(server);
    for (const words of [['RESUME'], ['FREEZE'], ['SET', 5000], ['ADVANCE', 250]]) {
      expect(await redis.call('DEBUG', 'CLOCK', ...words)).toBe('OK');
    }
    for (const words of [['ADVANCE', -1], ['SET'], ['FREEZE', 1]]) {
      await expect(redis.call('DEBUG', 'CLOCK', ...words)).rejects.toThrow(/^ERR/);
    }
    expect(server.clock.now()).toBe(5250);
  });
});

describe('state', () => {
  it('forks into an independent server', async () => {
    const server = await embed({ settings: { maxkeys: 9 } });
    await server.call('SET', 'k', 'v', 'PX', 1000);
    const sha = await server.call('SCRIPT', 'LOAD', "return redis.call('GET', 'k')");
    const forking = server.fork();
    server.clock.advance(1001);
    const copy = await forking;
    onTestFinished(() => copy.close());
    expect([await server.call('GET', 'k'), await connect(copy).evalsha(sha, 0)]).toEqual([null, 'v']);
    expect([await copy.call('PTTL', 'k'), await copy.call('CONFIG', 'GET', 'maxkeys')]).toEqual([
      1000,
      ['maxkeys', '9'],
    ]);
  });

  it('restores a snapshot, but not a damaged one, and resets', async () => {
    const server = await embed();
    await server.call('SET', 'old', 1);
    const bytes = server.snapshot();
    await server.call('RENAME', 'old', 'new');
    await expect(server.restore(bytes.subarray(0, -3))).rejects.toThrow('checksum');
    expect(await server.call('KEYS', '*')).toEqual(['new']);
    await server.restore(bytes);
    expect(await server.call('KEYS', '*')).toEqual(['old']);
    server.injectFault({ error: 'ERR no' });
    await server.reset();
    expect(await server.call('DBSIZE')).toBe(0);
  });

  it.each([
    [{}, false, null],
    [{ keepData: true }, false, 'v'],
    [{}, true, 'v'],
  ])('restarts with %j, saving: %s', async (options, saves, value) => {
    const server = await embed({ settings: saves ? { dir: scratchFolder(), save: '3600 1' } : {} });
    const redis = connect(server, { retryStrategy: () => 1 });
    await redis.set('k', 'v');
    const before = [server.port, server.clock.now()];
    await server.restart(options);
    expect([await redis.get('k'), server.port, server.clock.now()]).toEqual([value, ...before]);
  });

  it('leaves no file behind', async () => {
    const server = await embed();
    await server.call('SAVE');
    const [, dir, , name] = await server.call('CONFIG', 'GET', 'dir', 'dbfilename');
    expect(readdirSync(dir)).toContain(name);
    await server.close();
    expect(readdirSync(dir)).not.toContain(name);
  });
});

it('leaks no handles or memory over 1,000 servers, and lets the process end', async () => {
  const program = `
    const { createServer } = require('respite');
    const cycle = async (times) => {
      while (times--) {
        const server = await createServer();
        await server.call('SET', 'k', 'v', 'EX', 100);
        await server.close();
      }
      for (let pass = 0; pass < 3; pass++) await new Promise((resolve) => setTimeout(resolve, 5)).then(() => gc());
      const { heapUsed, external } = process.memoryUsage();
      return heapUsed + external;
    };
    cycle(200).then(async (before) => {
      const grown = (await cycle(1000)) - before;
      const handles = process.getActiveResourcesInfo().filter((name) => name !== 'PipeWrap' && name !== 'Timeout');
      console.log(JSON.stringify({ grown, handles }));
    });`;
  const { grown, handles } = JSON.parse((await node('--expose-gc', '-e', program)).stdout);
  expect(handles).toEqual([]);
  expect(grown).toBeLessThan(2_000_000);
});
