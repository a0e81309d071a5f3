import type { Redis } from 'ioredis';
import { vi } from 'vitest';
import { Dice } from '../../conformance/diff/grammar';
import { drawScript, loadTemplates } from '../../conformance/diff/script';
import { CommonGround } from '../../conformance/version-differences';
import { RawClient, request } from './raw-client';

const FAMILIES = 'bitmaps expiry geo hashes hyperloglog keys lists scripting sets sort sorted-sets streams strings';
const DONE = 'the end of the writes';
/** What a dump in Redis 7.0's format doesn't hold, or a replay doesn't repeat. */
const INCIDENTAL = /"(radix-tree-keys|radix-tree-nodes|seen-time|active-time)",-?\d+,?/g;
/** What Redis 8 reports of a stream that uses nothing new, and Redis 7.0 leaves out. */
const UNUSED = /"idmp-\w+",100,|"([pi]ids-\w+|nacked-count)",0,/g;

/** The differential tester's commands, or those of them that a given version of Redis has. */
export async function randomCommands(seed: number, count: number, version = '7.4'): Promise<string[][]> {
  const ground = new CommonGround([version]);
  const script = drawScript(await loadTemplates(FAMILIES.split(' ')), count, new Dice(seed));
  return script.map(({ args }) => args).filter((args) => ground.allows(args));
}

/** Takes about `count` commands off the front, and never half a transaction, whose blocking command would then block. */
export function takeBatch(commands: string[][], count: number): string[][] {
  const opened = commands.slice(0, count).findLastIndex(([name]) => name === 'MULTI');
  const closed = opened < 0 ? 0 : commands.findIndex(([name], at) => at > opened && name === 'EXEC');
  return commands.splice(0, Math.max(count, closed + 1));
}

/** Sends commands as one pipeline, and ignores the replies. */
export async function sendAll(server: { port: number }, commands: string[][]): Promise<void> {
  const client = await RawClient.connect(server);
  await client.send(
    [['CLIENT', 'REPLY', 'OFF'], ...commands, ['RESET'], ['ECHO', DONE], ['QUIT']]
      .map((words) => request(...words))
      .join(''),
  );
  if (!(await client.readToEnd()).includes(DONE)) throw new Error('the server did not run every command');
}

/** Everything that a server holds. It needs `enable-debug-command`. */
export async function contentsOf(redis: Redis): Promise<string[]> {
  const lines = [];
  for (const [, db] of (await redis.info('keyspace')).matchAll(/^db(\d+)/gm)) {
    await redis.select(db);
    for (const key of (await redis.keysBuffer('*')).sort(Buffer.compare)) {
      const [digest, deadline, groups] = await Promise.all([
        redis.call('DEBUG', 'DIGEST-VALUE', key),
        redis.pexpiretime(key),
        redis.call('XINFO', 'STREAM', key, 'FULL').catch(() => ''),
      ]);
      const details = JSON.stringify(groups).replace(INCIDENTAL, '').replace(UNUSED, '');
      lines.push(`${db} ${key.toString('latin1')} ${digest} ${deadline} ${details}`);
    }
  }
  await redis.select(0);
  return lines;
}

/** Every type, both small and large enough to change its encoding. */
export function everyType(): string[][] {
  return [3, 700].flatMap((size) => {
    const numbers = Array.from({ length: size }, (_, index) => String(index * 37 - 50));
    const words = numbers.map((number) => `word\xff${number}`.repeat(size > 3 ? 9 : 1));
    return [
      ['SET', `string${size}`, words.join(''), 'PXAT', '4102444800123'],
      ['RPUSH', `list${size}`, ...words, ...numbers],
      ['SADD', `set${size}`, ...words],
      ['SADD', `integers${size}`, ...numbers],
      ['HSET', `hash${size}`, ...words.flatMap((word, at) => [word, numbers[at]])],
      ['ZADD', `zset${size}`, ...words.flatMap((word, at) => [`${numbers[at]}.5`, word])],
      ['PFADD', `sketch${size}`, ...words],
      ...words.map((word, at) => ['XADD', `stream${size}`, `${at + 1}-1`, 'field', word]),
      ['XDEL', `stream${size}`, '2-1'],
      ['XGROUP', 'CREATE', `stream${size}`, 'group', '0'],
      ['XREADGROUP', 'GROUP', 'group', 'ann', 'COUNT', '2', 'STREAMS', `stream${size}`, '>'],
    ];
  });
}

/** Waits for INFO to show something that depends on the disk or the network. */
export async function untilInfo(redis: Redis, ...lines: string[]): Promise<void> {
  await vi.waitUntil(
    async () => {
      const info = await redis.info();
      return lines.every((line) => info.includes(line));
    },
    { timeout: 30_000, interval: 5 },
  );
}
