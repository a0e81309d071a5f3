import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { eventually, untilLinked } from './support/links';
import { hasRedis, setUpRedis } from './support/redis';
import { setUp } from './support/server';

const SCRIPT = "#!lua flags=allow-key-locking\nreturn redis.call('INCR', KEYS[1])";
const LIBRARY = `#!lua name=counters
redis.register_function{
  function_name = 'bump',
  callback = function(keys) return redis.call('INCR', keys[1]) end,
  flags = { 'allow-key-locking' },
}`;

describe('the flag allow-key-locking', () => {
  it("leaves a script under its own text's SHA", async () => {
    const { redis } = await setUp();
    const sha = createHash('sha1').update(SCRIPT).digest('hex');
    expect(await redis.eval(SCRIPT, 1, 'n')).toBe(1);
    expect(await redis.evalsha(sha, 1, 'n')).toBe(2);
    expect(await redis.script('LOAD', SCRIPT)).toBe(sha);
  });

  it('leaves the other flags in force', async () => {
    const { redis } = await setUp();
    const withFlag = (flag) => redis.eval(SCRIPT.replace('\n', `,${flag}\n`), 1, 'n');
    await expect(withFlag('no-writes')).rejects.toThrow('Write commands are not allowed from read-only scripts');
    await expect(withFlag('allow-locking')).rejects.toThrow('Unexpected flag in script shebang: allow-locking');
  });

  it('stays with a function through a reload', async () => {
    const { redis } = await setUp({ 'enable-debug-command': 'yes' });
    await redis.function('LOAD', LIBRARY);
    await redis.call('DEBUG', 'RELOAD');
    expect(await redis.fcall('bump', 1, 'n')).toBe(1);
    const listed = (await redis.function('LIST', 'WITHCODE')).flat(Number.POSITIVE_INFINITY);
    expect(listed.slice(-4)).toEqual(['flags', 'allow-key-locking', 'library_code', LIBRARY]);
  });

  it.skipIf(!hasRedis)("never reaches a real Redis that replicates a script's writes", async () => {
    const { server, redis } = await setUp();
    await redis.eval(SCRIPT, 1, 'n');
    const replica = await setUpRedis({ replicaof: `127.0.0.1 ${server.port}` });
    await untilLinked(replica.redis);
    await redis.evalsha(await redis.script('LOAD', SCRIPT), 1, 'n');
    await eventually(async () => expect(await replica.redis.get('n')).toBe('2'));
    expect(await replica.redis.info('commandstats')).not.toMatch(/cmdstat_(eval|script)/);
  });
});
