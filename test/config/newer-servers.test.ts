import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parseArguments } from '../../src/cli/arguments';
import { Config } from '../../src/config/config';
import { command, connect, scratchFolder, startServer } from '../support/server';

const NOTES = { name: 'notes', version: 1, files: ['renotes', 'libnotes'], families: [], types: {} };

async function startWith(...lines: string[]) {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'redis.conf'), ['bind 127.0.0.1', 'save ""', ...lines].join('\n'));
  const config = new Config([['dir', dir]], parseArguments([join(dir, 'redis.conf')]));
  const server = await startServer({}, { config, modules: [NOTES] });
  onTestFinished(() => server.close());
  return { config, call: command(connect(server)) };
}

it('starts with the settings that Redis 8 and Valkey 8 ship with, and names them as inert', async () => {
  const lines = ['array-sparse-kmin 5', 'dual-channel-replication-enabled no', 'hide-user-data-from-log yes'];
  const { config, call } = await startWith(...lines);
  expect(config.startup.inertNames).toEqual(lines.map((line) => line.split(' ')[0]));
  expect(await call('CONFIG GET array-slice-size')).toEqual(['array-slice-size', '4096']);
  expect(await call('CONFIG GET dual-* search-fork-* primary*')).toEqual([]);
});

it("takes Valkey's names for the primary's credentials", async () => {
  const { call } = await startWith('primaryauth secret', 'primaryuser ann');
  expect(await call('CONFIG GET masterauth masteruser')).toEqual(['masterauth', 'secret', 'masteruser', 'ann']);
});

it.each(['tls-auth-clients-user CN', 'unixsocketgroup wheel'])('refuses %s', async (line) => {
  await expect(startWith(line)).rejects.toThrow(/redis.conf:3: .*does not support this setting/);
});

it.each(['./modules/notes/renotes.so', 'libnotes.dylib', 'C:\\redis\\ReNotes.dll'])(
  'accepts loadmodule %s',
  async (path) => {
    const { config, call } = await startWith(`loadmodule ${path} THREADS 2`);
    expect(await call('PING')).toBe('PONG');
    expect(config.startup.inertNames).toEqual(['the arguments of loadmodule']);
  },
);

it('refuses by name a module that is not built in', async () => {
  await expect(startWith('loadmodule renotes.so', 'loadmodule /renotes/other.so')).rejects.toThrow(
    /redis.conf:4: Respite can't load modules, and "other.so" is not built in$/,
  );
});
