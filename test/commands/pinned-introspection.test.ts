import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parseArguments } from '../../src/cli/arguments';
import { Config } from '../../src/config/config';
import { command, connect, scratchFolder, startServer } from '../support/server';

const MODULES = ['notes', 'marks'].map((name) => ({ name, version: 7, files: [], families: [], types: {} }));

async function pinnedTo(release, parts = {}) {
  const server = await startServer({ 'redis-version': release }, { modules: MODULES, ...parts });
  onTestFinished(() => server.close());
  return command(connect(server));
}

it.each([
  ['6.2', '7.0', 'CONFIG GET hash-*', 'hash-max-listpack-value'],
  ['7.0', '7.2', 'CONFIG GET SET-MAX-LISTPACK-VALUE', '64'],
  ['8.6', '8.8', 'CONFIG GET *', 'slowlog-entry-max-argc'],
  ['8.0', '7.4', 'CONFIG GET *', 'io-threads-do-reads'],
  ['6.2', '7.0', 'INFO all', '# Latencystats'],
  ['7.2', '7.4', 'INFO', 'expired_subkeys:'],
  ['8.4', '8.6', 'INFO', '# Hotkeys'],
  ['7.4', '8.0', 'INFO', 'module:name=notes,ver=7,api=1,filters=0,usedby=[],using=[],options=[]\r\nmodule:name=marks'],
  ['7.4', '8.0', 'MODULE LIST', 'notes'],
  ['7.4', '8.0', 'HELLO 2', 'notes'],
  ['7.0', '7.2', 'CLIENT INFO', 'lib-name='],
  ['8.6', '8.8', 'CLIENT LIST', 'read-events='],
  ['7.4', '8.0', 'MEMORY STATS', 'script.VMs'],
])('%s lacks what %s has in %s', async (without, having, line, text) => {
  expect(String(await (await pinnedTo(without))(line))).not.toContain(text);
  expect(String(await (await pinnedTo(having))(line))).toContain(text);
});

it.each([
  ['6.2', '7.0', 'CONFIG SET latency-tracking no', 'ERR Unsupported CONFIG parameter: latency-tracking'],
  ['6.2', '7.0', 'CONFIG SET hz 5 timeout 0', "ERR Unknown subcommand or wrong number of arguments for 'SET'."],
  ['6.2', '7.0', 'CONFIG GET hz timeout', "ERR Unknown subcommand or wrong number of arguments for 'GET'."],
  ['6.2', '7.0', 'INFO server clients', 'ERR syntax error'],
  ['7.2', '7.4', 'CLIENT KILL MAXAGE 1000', 'ERR syntax error'],
  ['8.2', '8.4', 'CONFIG SET lookahead 4', "ERR Unknown option or number of arguments for CONFIG SET - 'lookahead'"],
])('%s refuses what %s accepts: %s', async (older, newer, line, error) => {
  await expect((await pinnedTo(older))(line)).rejects.toThrow(error);
  await expect((await pinnedTo(newer))(line)).resolves.toBeDefined();
});

it("keeps older spellings and Respite's own settings", async () => {
  const call = await pinnedTo('6.2');
  await call('CONFIG SET hash-max-ziplist-value 5');
  await call('CONFIG SET maxkeys 9');
  expect(await call('CONFIG GET hash-*-value')).toEqual(['hash-max-ziplist-value', '5']);
  expect(await call('CONFIG GET maxkeys')).toEqual(['maxkeys', '9']);
});

it('accepts and rewrites a file that has newer settings', async () => {
  const file = join(scratchFolder(), 'redis.conf');
  const text = 'redis-version 7.0\nlookahead 4\nsave ""\n';
  writeFileSync(file, text);
  const call = await pinnedTo('7.0', { config: new Config([], parseArguments([file])) });
  expect(await call('CONFIG GET lookahead')).toEqual([]);
  await call('CONFIG REWRITE');
  expect(readFileSync(file, 'utf8')).toContain(text);
});

it.each([
  [2, '7.4', '7.4.1', []],
  [3, '8.8', '8.8.0', MODULES.map(({ name }) => ['name', name, 'ver', 7, 'path', '', 'args', []])],
])('answers HELLO %i as %s does', async (proto, release, version, modules) => {
  const call = await pinnedTo(release);
  const id = await call('CLIENT ID');
  const fields = { server: 'redis', version, proto, id, mode: 'standalone', role: 'master', modules };
  expect(await call(`HELLO ${proto}`)).toEqual(Object.entries(fields).flat());
});
