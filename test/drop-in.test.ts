import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DropInConfig } from '../src/cli/drop-in/config';
import { DropInStartup } from '../src/cli/drop-in/startup';
import { rewriteConfig } from '../src/config/rewrite';
import { launch, localFlags, PATIENCE } from './support/launch';
import { CLI } from './support/process';
import { connect, scratchFolder } from './support/server';

const PLAIN = [process.execPath, CLI];
const DROP_IN = [process.execPath, join(CLI, '../cli-server.js')];
const REDIS_LINE = /^\d+:[MSC] \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d\.\d{3} [.*#-] \S/;

function folderWith(files) {
  const folder = realpathSync(scratchFolder());
  mkdirSync(join(folder, 'data'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

async function start(command, options = {}) {
  const { port, flags } = await localFlags();
  return { port, flags, ...launch([...command, ...flags], options) };
}

async function serve(command, options = {}) {
  const server = await start(command, options);
  await server.ready();
  return { ...server, redis: await connect(server) };
}

const read = (...path) => readFileSync(join(...path), 'utf8');

test('each way of running it prints the version as Redis does', async () => {
  const folder = scratchFolder();
  const links = ['redis-server', 'valkey-server'].map((name) => join(folder, name));
  for (const link of links) symlinkSync(CLI, link);
  for (const command of [DROP_IN, [...PLAIN, 'redis-server'], ...links.map((link) => [link])]) {
    const { status, stdout } = await launch([...command, '--version']).ended;
    expect(stdout).toMatch(/^Redis server v=8\.8\.0( \w+=\S+)+\n$/);
    expect([status, stdout.includes('Respite')]).toEqual([0, true]);
  }
});

describe('settings', () => {
  const configOf = (...args) => {
    const startup = new DropInStartup();
    startup.read(args);
    return new DropInConfig([], startup);
  };

  test('it defaults to every interface, in protected mode', () => {
    expect([configOf().get('bind'), configOf().get('protected-mode')]).toEqual([['*', '-::*'], true]);
  });

  test('a rewrite keeps a loopback bind and dir, which would otherwise be lost', () => {
    const dir = ['dir', realpathSync('.')];
    expect(configOf().changes()).toEqual([dir]);
    expect(configOf('--bind', '127.0.0.1', '-::1').changes()).toEqual([['bind', '127.0.0.1 -::1'], dir]);
  });

  test('a rewrite leaves out the defaults', () => {
    expect(rewriteConfig([], configOf(), []).join('\n')).not.toMatch(/^(bind|protected-mode) /m);
  });

  test('the first setting after the file needs no dashes', () => {
    const file = join(folderWith({ 'a.conf': '' }), 'a.conf');
    expect(configOf(file, 'loglevel', 'verbose', "--maxmemory '1kb'").get('loglevel')).toBe('verbose');
  });

  test('standard input comes after the file and before the flags', async () => {
    const cwd = folderWith({ 'a.conf': 'timeout 1\nmaxclients 11\ndatabases 1\n' });
    const { port, flags } = await localFlags();
    const input = 'maxclients 22\ndatabases 2\n';
    await launch([...DROP_IN, 'a.conf', ...flags, '--databases', '3', '--timeout', '0', '-'], { cwd, input }).ready();
    const redis = await connect({ port });
    expect(await redis.config('GET', 'maxclients', 'databases')).toEqual(['maxclients', '22', 'databases', '3']);
  });
});

describe('the log', () => {
  test("has Redis's format, and the lines that launchers wait for", async () => {
    const { child, ended } = await serve([...DROP_IN, '--unixsocket', 's']);
    child.kill('SIGTERM');
    const { status, stdout } = await ended;
    for (const line of stdout.trimEnd().split('\n')) expect(line).toMatch(REDIS_LINE);
    expect(stdout).toMatch(new RegExp(` PID: ${child.pid}\n.*Server initialized\n`, 's'));
    expect(stdout).toMatch(/\* Ready to accept connections tcp\n.*\* Ready to accept connections unix\n/);
    expect(stdout).toMatch(/# Redis is now ready to exit, bye bye\.\.\.\n$/);
    expect(status).toBe(0);
  });

  test.each([
    ['json', DROP_IN, /"msg":"Ready to accept connections"/],
    ['redis', PLAIN, /:M .* \* Ready to accept connections tcp$/m],
    ['logfmt', PLAIN, /^pid=\d+ role=primary timestamp=".*" level=notice message="Ready to accept/m],
  ])('log-format %s overrides the mode', async (format, command, line) => {
    expect((await serve([...command, '--log-format', format])).output.stdout).toMatch(line);
  });

  test('a log file that has been renamed is started again', async () => {
    const cwd = folderWith({});
    const server = await start([...DROP_IN, '--dir', 'data', '--logfile', 'log'], { cwd });
    await vi.waitFor(() => expect(read(cwd, 'data/log')).toContain('Ready to accept'), PATIENCE);
    renameSync(join(cwd, 'data/log'), join(cwd, 'data/log.1'));
    await (await connect(server)).save();
    expect(read(cwd, 'data/log')).toContain('DB saved on disk');
    expect(server.output.stdout).toBe('');
  });
});

describe('a failure to start', () => {
  const files = { 'bad.rdb': 'junk', 'bad.conf': '\nmaxclients x\n', 'bad.acl': 'junk\n' };

  test.each([
    ['bad.conf', 'stderr', /FATAL CONFIG FILE ERROR.*at line 2 .*>>> 'maxclients "x"'\n.*parsed into an integer/s],
    ['--nonsense 1', 'stderr', /Bad directive or wrong number of arguments/],
    ['--timeout 1 2', 'stderr', /'timeout "1" "2"'\nwrong number of arguments/],
    ['--timeout x --timeout 1', 'stderr', /'timeout "x"'/],
    ['--user a --user a', 'stderr', /Duplicate user/],
    ['--user a nonsense', 'stderr', /FATAL CONFIG FILE ERROR.*>>> 'user'/s],
    ['--logfile no/log', 'stderr', /Can't open the log file/],
    ['no.conf', 'stdout', /:C .* # Fatal error, can't open config file 'no.conf': No such file or directory/],
    ['--aclfile no.acl', 'stdout', /# Aborting Redis startup because of ACL errors/],
    ['--aclfile bad.acl', 'stdout', /# Aborting Redis startup because of ACL errors/],
    ['--dbfilename bad.rdb', 'stdout', /# Fatal error loading the DB/],
    ['--unixsocket no/s', 'stdout', /# Failed opening Unix socket/],
    [`--unixsocket ${'s'.repeat(200)}`, 'stdout', /# Failed opening Unix socket/],
  ])('%s', async (args, stream, words) => {
    const result = await (await start([...DROP_IN, ...args.split(' ')], { cwd: folderWith(files) })).ended;
    expect(result[stream]).toMatch(words);
    expect(result.status).toBe(1);
  });

  test.each(['--requirepass', '--requirepas'])('does not repeat the value of %s', async (flag) => {
    const { stderr } = await (await start([...DROP_IN, flag, 'my', 'secret'])).ended;
    expect(stderr).toContain(`>>> '${flag.slice(2)}'\n`);
    expect(stderr).not.toContain('secret');
  });

  test("on a busy port leaves the running server's pid file", async () => {
    const cwd = scratchFolder();
    const command = [...DROP_IN, '--pidfile', 'pid'];
    const { port, flags, child } = await serve(command, { cwd });
    const { status, stdout } = await launch([...command, ...flags], { cwd }).ended;
    expect(stdout).toContain(`127.0.0.1:${port}: bind: Address already in use\n`);
    expect(stdout).toContain(`# Failed listening on port ${port} (tcp), aborting.\n`);
    expect([status, read(cwd, 'pid')]).toEqual([1, `${child.pid}\n`]);
  });
});

describe('daemonize and pidfile', () => {
  test('a daemon returns with the server up, which removes its pid file as it stops', async () => {
    const cwd = folderWith({});
    const input = 'daemonize yes\ndir data\npidfile pid\n';
    const first = await start([...DROP_IN, '-'], { cwd, input });
    expect(await first.ended).toEqual({ status: 0, stdout: '', stderr: '' });
    const pid = Number(read(cwd, 'data/pid'));
    const isRunning = () => existsSync(join(cwd, 'data/pid'));
    onTestFinished(() => void (isRunning() && process.kill(pid, 'SIGKILL')));
    expect(await (await connect(first)).info('server')).toContain(`process_id:${pid}\r\n`);

    const second = await launch([...DROP_IN, '-', ...first.flags], { cwd, input }).ended;
    expect(second).toMatchObject({ status: 0, stderr: expect.stringContaining('Address already in use') });

    process.kill(pid, 'SIGTERM');
    await vi.waitFor(() => expect(isRunning()).toBe(false), PATIENCE);
    expect(existsSync(join(cwd, 'data/dump.rdb'))).toBe(true);
  });

  test('a pid file that another server has taken over is left', async () => {
    const cwd = scratchFolder();
    const { child, ended } = await serve([...DROP_IN, '--pidfile', 'pid'], { cwd });
    writeFileSync(join(cwd, 'pid'), 'another');
    child.kill('SIGTERM');
    await ended;
    expect(read(cwd, 'pid')).toBe('another');
  });

  test('they do nothing in plain respite', async () => {
    const cwd = scratchFolder();
    const { redis, child } = await serve([...PLAIN, '--daemonize', 'yes', '--pidfile', 'pid'], { cwd });
    expect(await redis.info('server')).toContain(`process_id:${child.pid}\r\n`);
    expect(existsSync(join(cwd, 'pid'))).toBe(false);
  });
});

describe('relative paths', () => {
  const inDir = { 'data/users.acl': 'user from-dir on\n' };
  const inBoth = { ...inDir, 'users.acl': 'user from-cwd on\n' };

  test.each([
    ['the drop-in starts from dir', DROP_IN, inBoth, 'from-dir', 'data/s'],
    ['plain respite starts from the working directory', PLAIN, inBoth, 'from-cwd', 's'],
    ['plain respite falls back to dir', PLAIN, inDir, 'from-dir', 's'],
  ])('%s', async (_, command, files, user, socket) => {
    const cwd = folderWith(files);
    const { redis } = await serve([...command, '--dir', 'data', '--aclfile', 'users.acl', '--unixsocket', 's'], {
      cwd,
    });
    expect(await redis.acl('USERS')).toEqual(['default', user]);
    expect(existsSync(join(cwd, socket))).toBe(true);
  });
});
