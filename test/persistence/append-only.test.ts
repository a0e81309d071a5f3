import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { contentsOf, randomCommands, sendAll, untilInfo } from '../support/data';
import { eventually } from '../support/links';
import { startProcess } from '../support/process';
import { request } from '../support/raw-client';
import { connect, scratchFolder, setUp, startServer } from '../support/server';

const LOGGED = { appendonly: 'yes', 'enable-debug-command': 'yes' };
const SET = request('SET', 'a', '1');

function folderWithLog(...increments: string[]) {
  const dir = scratchFolder();
  const folder = join(dir, 'appendonlydir');
  mkdirSync(folder);
  for (const [at, text] of increments.entries()) {
    writeFileSync(join(folder, `appendonly.aof.${at + 1}.incr.aof`), text, 'latin1');
    appendFileSync(
      join(folder, 'appendonly.aof.manifest'),
      `file appendonly.aof.${at + 1}.incr.aof seq ${at + 1} type i\n`,
    );
  }
  return { dir, first: () => readFileSync(join(folder, 'appendonly.aof.1.incr.aof'), 'latin1') };
}

describe('the append-only file', () => {
  it.each([1, 2, 3, 4, 5, 6])('brings back random writes, across a rewrite (seed %i)', async (seed) => {
    const dir = scratchFolder();
    const { server, redis } = await setUp({ ...LOGGED, dir });
    const commands = await randomCommands(seed, 6000);
    if (seed % 2 === 0) commands.splice(4000, 0, ['BGREWRITEAOF']);
    await sendAll(server, commands);
    await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrite_scheduled:0');
    const before = await contentsOf(redis);
    await server.close();
    expect(await contentsOf((await setUp({ ...LOGGED, dir })).redis)).toEqual(before);
  });

  it('replays commands on keys whose deadlines have since passed', async () => {
    const commands = [
      ['SET', 'kept', '1', 'PXAT', '5'],
      ['INCR', 'kept'],
      ['PERSIST', 'kept'],
      ['SET', 'gone', '1'],
      ['PEXPIREAT', 'gone', '5'],
      ['INCR', 'gone'],
    ];
    const { dir } = folderWithLog(commands.map((words) => request(...words)).join(''));
    expect(await (await setUp({ ...LOGGED, dir })).redis.mget('kept', 'gone')).toEqual(['2', null]);
  });

  it('is cut back to the last whole transaction, wherever it was torn', async () => {
    const tail = request('MULTI') + request('INCR', 'a') + request('INCR', 'a') + request('EXEC');
    for (const torn of [...Array.from(tail.slice(1), (_, at) => tail.slice(0, at + 1)), '\0'.repeat(100)]) {
      const { dir, first } = folderWithLog(SET + torn);
      const server = await startServer({ ...LOGGED, dir });
      expect(await connect(server).get('a')).toBe('1');
      await server.close();
      expect(first()).toBe(SET);
    }
  });

  it.each([
    ['junk', [`${SET}junk${SET}`], 'a command is malformed'],
    ['a wrong length', [`${SET}*2\r\n$3\r\nDEL\r\n$900\r\na\r\n${SET}`], 'a length runs past'],
    ['an unknown command', [SET + request('NOSUCH') + SET], "unknown command 'NOSUCH'"],
    ['a tear before the last file', [`${SET}*2\r\n`, SET], 'the file ends within'],
  ])('is refused for %s, with the offset, and left alone', async (_, increments, cause) => {
    const { dir, first } = folderWithLog(...increments);
    await expect(startServer({ ...LOGGED, dir })).rejects.toThrow(`1.incr.aof: at offset ${SET.length}: ${cause}`);
    expect(first()).toBe(increments[0]);
  });

  it('frames a transaction or a script, so that a tear loses all of it or none', async () => {
    const { dir, first } = folderWithLog('');
    const { redis } = await setUp({ ...LOGGED, dir });
    await redis.multi().incr('a').incr('b').exec();
    await redis.eval("redis.call('incr', 'a') redis.call('incr', 'b')", 0);
    expect(
      first()
        .match(/MULTI|EXEC|incr/gi)
        .join(' '),
    ).toBe('MULTI incr incr EXEC MULTI incr incr EXEC');
  });

  it.each([
    ['its increments are out of order', 'file b seq 2 type i\nfile a seq 1 type i\n'],
    ['it lists more than one base', 'file a seq 1 type b\nfile b seq 2 type b\n'],
    ['line 1 is malformed', 'file ../a seq 1 type i\n'],
    ['it lists no files', ''],
  ])('is refused if its manifest is wrong: %s', async (cause, manifest) => {
    const { dir } = folderWithLog();
    writeFileSync(join(dir, 'appendonlydir', 'appendonly.aof.manifest'), manifest);
    await expect(startServer({ ...LOGGED, dir })).rejects.toThrow(`manifest: ${cause}`);
  });

  it('is switched on while running, and rewritten as it grows', async () => {
    const dir = scratchFolder();
    const { server, redis } = await setUp({ dir, 'auto-aof-rewrite-min-size': 1000 });
    await redis.pipeline().set('before', 1).config('SET', 'appendonly', 'yes').set('after', 'x'.repeat(2000)).exec();
    await untilInfo(redis, 'aof_rewrites:1');
    await redis.append('after', 'x'.repeat(5000));
    await untilInfo(redis, 'aof_rewrites:2');
    await server.close();
    const names = ['2.base.rdb', '2.incr.aof', 'manifest'].map((name) => `appendonly.aof.${name}`);
    await vi.waitFor(() => expect(readdirSync(join(dir, 'appendonlydir')).sort()).toEqual(names));
    const again = (await setUp({ ...LOGGED, dir })).redis;
    expect([await again.get('before'), await again.strlen('after')]).toEqual(['1', 7000]);
  });

  it.each([
    ['a single file from before Redis 7', 'appendonly.aof', SET],
    ['a dump', 'dump.rdb', `REDIS0010\0\x01a\x011\xff${'\0'.repeat(8)}`],
  ])('starts from %s', async (_, name, contents) => {
    const dir = scratchFolder();
    writeFileSync(join(dir, name), contents, 'latin1');
    const { redis } = await setUp({ ...LOGGED, dir });
    await redis.incr('a');
    await redis.call('DEBUG', 'LOADAOF');
    expect(await redis.get('a')).toBe('2');
  });

  it('belongs to one server at a time', async () => {
    const dir = scratchFolder();
    const { server } = await setUp({ ...LOGGED, dir });
    await expect(startServer({ ...LOGGED, dir })).rejects.toThrow('in use by another server');
    await expect(startProcess(['--dir', dir, '--appendonly', 'yes'])).rejects.toThrow('in use by another server');
    const { redis } = await setUp({ dir });
    await expect(redis.config('SET', 'appendonly', 'yes')).rejects.toThrow('Unable to turn on AOF');
    await server.close();
    expect(await redis.config('SET', 'appendonly', 'yes')).toBe('OK');
  });
});

describe.skipIf(spawnSync('prlimit', ['--version']).status !== 0)('a full disk', () => {
  it.each(['everysec', 'always'])('stops writes under %s until there is room, and loses none', async (mode) => {
    const { dir, first } = folderWithLog(SET);
    const flags = ['--dir', dir, '--appendonly', 'yes', '--appendfsync', mode];
    const server = await startProcess(flags, ['prlimit', '--fsize=4096:unlimited']);
    const writing = connect(server).set('large', 'x'.repeat(5000));
    if (mode === 'always') await expect(writing).rejects.toThrow('Connection is closed');
    else await writing;
    const redis = connect(server);
    await expect(redis.set('k', 'v')).rejects.toThrow('MISCONF Errors writing to the AOF file: File too large');
    await untilInfo(redis, 'aof_last_write_status:err');
    // The part that did fit is taken back, at each attempt.
    await eventually(() => expect(first()).toBe(SET));

    spawnSync('prlimit', ['--pid', String(server.pid), '--fsize=unlimited']);
    await untilInfo(redis, 'aof_last_write_status:ok');
    await redis.set('k', 'v');
    await server.kill();
    expect(await connect(await startProcess(flags)).exists('large', 'k')).toBe(2);
  });
});
