import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, localFlags } from './support/launch';
import { CLI } from './support/process';
import { scratchFolder } from './support/server';

const ROOT = join(__dirname, '..');
const DOCKERFILE = readFileSync(join(ROOT, 'Dockerfile'), 'utf8').replaceAll('/app/', `${ROOT}/`);
const instruction = (name) => new RegExp(`^${name} (.*)`, 'm').exec(DOCKERFILE)[1];

/** The image's links, environment and entry point, with a scratch folder for /data. */
async function setUpImage() {
  const [bin, data] = [scratchFolder(), scratchFolder()];
  await launch(['sh', join(ROOT, 'docker/link-commands.sh'), CLI, bin]).ended;
  const env = { PATH: bin + delimiter + process.env.PATH, ...Object.fromEntries([instruction('ENV').split('=')]) };
  const run = (...command) => launch([...JSON.parse(instruction('ENTRYPOINT')), ...command], { cwd: data, env });
  const { port, flags } = await localFlags();
  const cli = (...args) => run('redis-cli', '-p', String(port), ...args).ended;
  return { data, run, flags, cli };
}

test.each([
  ['redis-server with flags', [...JSON.parse(instruction('CMD')), '--appendonly', 'yes']],
  ['bare flags', ['--appendonly', 'yes']],
  ['a configuration file', ['aof.conf']],
  ['redis-server with a file', ['redis-server', 'aof.conf']],
])('the entry point takes %s, and the server gets its signals', async (_, command) => {
  const { data, run, flags, cli } = await setUpImage();
  writeFileSync(join(data, 'aof.conf'), 'appendonly yes\n');
  const server = run(...command, ...flags);
  await server.ready();
  expect(await cli('config', 'get', 'protected-mode')).toMatchObject({ status: 0, stdout: 'protected-mode\nno\n' });
  expect(existsSync(join(data, 'appendonlydir'))).toBe(true);
  server.child.kill('SIGTERM');
  expect(await server.ended).toMatchObject({ status: 0, stdout: expect.stringContaining('bye bye') });
});

test('a file can turn protected mode back on', async () => {
  const { data, run, flags, cli } = await setUpImage();
  writeFileSync(join(data, 'redis.conf'), 'protected-mode yes\n');
  await run('redis.conf', ...flags).ready();
  expect((await cli('config', 'get', 'protected-mode')).stdout).toBe('protected-mode\nyes\n');
});

test('redis-cli ping is a health check, with or without the password', async () => {
  const { run, flags, cli } = await setUpImage();
  expect((await cli('ping')).status).toBe(1);
  await run('--requirepass', 'pw', ...flags).ready();
  expect(await cli('-a', 'pw', '--no-auth-warning', 'ping')).toMatchObject({ status: 0, stdout: 'PONG\n' });
  expect(await cli('ping')).toMatchObject({ status: 0, stdout: expect.stringContaining('NOAUTH') });
  expect((await cli('-e', 'ping')).status).toBe(1);
});
