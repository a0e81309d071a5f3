import { execFile } from 'node:child_process';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createServer } from '../../src';
import { Keyspace } from '../../src/keyspace/keyspace';
import { embed } from '../support/embedded';
import { connect, scratchFolder } from '../support/server';

const hasIpv6 = Object.values(networkInterfaces()).some((all) => all.some(({ address }) => address === '::1'));

it('refuses an unknown option in every method, and loses nothing', async () => {
  const server = await embed();
  await server.call('SET', 'k', 'v');
  await expect(server.restart({ keepdata: true })).rejects.toThrow('the options of restart are keepData');
  await expect(server.restart(true)).rejects.toThrow('an object of options');
  await expect(server.reset({ keepscripts: true })).rejects.toThrow('unknown option "keepscripts"');
  await expect(server.fork({ prot: 1 })).rejects.toThrow('unknown option "prot"');
  await expect(server.fetch('k', () => '', { maxage: 1 })).rejects.toThrow('unknown option "maxage"');
  await expect(createServer({ clock: 'fake' })).rejects.toThrow("'real' or 'date'");
  expect(await server.call('GET', 'k')).toBe('v');
});

it.skipIf(!hasIpv6)('listens on ::1', async () => {
  const server = await embed({ host: '::1' });
  const redis = new Redis(server.url);
  onTestFinished(() => redis.disconnect());
  const client = await createClient({ socket: { host: server.host, port: server.port } }).connect();
  onTestFinished(() => client.destroy());
  expect([server.host, await redis.ping(), await client.ping()]).toEqual(['::1', 'PONG', 'PONG']);
});

it('starts without a temporary folder', async () => {
  vi.stubEnv('TMPDIR', join(scratchFolder(), 'missing'));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await (await embed()).call('PING')).toBe('PONG');
});

it('gives a URL that carries the password', async () => {
  const server = await embed({ settings: { requirepass: 'p@ss/é $&:#' } });
  const redis = new Redis(server.urlWithPassword);
  onTestFinished(() => redis.disconnect());
  const client = await createClient({ url: server.urlWithPassword }).connect();
  onTestFinished(() => client.destroy());
  expect([await redis.dbsize(), await client.dbSize()]).toEqual([0, 0]);
  await server.call('CONFIG', 'SET', 'requirepass', '');
  expect(server.urlWithPassword).toBe(server.url);
});

it('keeps the other users in a fork with a password of its own', async () => {
  const server = await embed({ settings: { requirepass: 'old' } });
  await server.call('ACL', 'SETUSER', 'ada', 'on', '>hers', '+@all');
  const fork = await server.fork({ settings: { requirepass: 'new' } });
  onTestFinished(() => fork.close());
  expect(await connect(fork, { username: 'ada', password: 'hers' }).acl('WHOAMI')).toBe('ada');
  expect(await fork.call('AUTH', 'new')).toBe('OK');
  await expect(fork.call('AUTH', 'old')).rejects.toThrow('WRONGPASS');
});

it("warns of an internal error's cause when it has no logger", async () => {
  const server = await embed();
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => void vi.restoreAllMocks());
  vi.spyOn(Keyspace.prototype, 'flush').mockImplementationOnce(() => {
    throw new Error('the cause');
  });
  await expect(server.call('FLUSHALL')).rejects.toThrow('internal error');
  expect(warn.mock.calls).toMatchObject([['A command failed unexpectedly: the cause', { type: 'RespiteWarning' }]]);
});

it("runs when node:test's timers were mocked before it was imported", async () => {
  const program = `
    const { mock } = require('node:test');
    mock.timers.enable();
    require('respite').createServer().then(async (server) => {
      const dated = await require('respite').createServer({ clock: 'date' });
      const popped = dated.call('BLPOP', 'q', 100);
      mock.timers.tick(100_000);
      const socket = require('node:net').connect(server.port, server.host);
      socket.write('BLPOP q 0.01\\r\\n');
      const [reply] = await require('node:events').once(socket, 'data');
      await server.idle();
      console.log(JSON.stringify([await popped, String(reply), server.clock.now() > 1e12, dated.clock.now()]));
      await Promise.all([server.close(), dated.close()]);
    });`;
  const options = { cwd: join(__dirname, '../..'), timeout: 15_000 };
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', program], options);
  expect(JSON.parse(stdout.split('\n')[0])).toEqual([null, '*-1\r\n', true, 100_000]);
});
