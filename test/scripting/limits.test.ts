import { describe, expect, it, vi } from 'vitest';
import { watchEffects } from '../support/effects';
import { connect, scratchFolder, setUp } from '../support/server';

const LIBRARY = "#!lua name=lib\nredis.register_function('echo', function(keys, args) return args[1] end)";

async function setUpBusy(script: string) {
  const { server, clock, redis } = await setUp({ 'busy-reply-threshold': 1 });
  const other = connect(server);
  await other.set('kept', 'yes', 'PX', 1000);
  const result = redis.eval(script, 0).catch((error) => error.message);
  await vi.waitFor(() => expect(other.ping()).rejects.toThrow(/^BUSY/), { timeout: 20_000 });
  return { server, clock, redis, other, result };
}

describe('a script that runs long', () => {
  it.each([
    'while true do end',
    'while true do pcall(function() while true do end end) end',
    'coroutine.wrap(function() while true do pcall(function() while true do end end) end end)()',
  ])('can be killed: %s', async (script) => {
    const { redis, other, result } = await setUpBusy(script);
    expect(await other.script('KILL')).toBe('OK');
    expect(await result).toMatch(/^ERR Script killed by user with SCRIPT KILL\.\.\. script: \w+, on @user_script:1\.$/);
    expect(await redis.eval("return redis.call('GET', 'kept')", 0)).toBe('yes');
  });

  it("can't be killed once it has written", async () => {
    const { other } = await setUpBusy("redis.call('SET', 'a', 1) while true do end");
    await expect(other.script('KILL')).rejects.toThrow(/^UNKILLABLE/);
  });

  it('gives the right result after its pauses, with the time unchanged', async () => {
    const { clock, redis } = await setUp({ 'busy-reply-threshold': 1 });
    clock.resume();
    const script = `
      local function count() local sum = 0 for i = 1, 3e6 do sum = sum + 1 end return sum end
      local before = redis.call('TIME')[2]
      local generate = coroutine.wrap(function(a) local b = coroutine.yield(a + count()) return b + count() end)
      return {select(2, pcall(count)), generate(1), generate(2), before == redis.call('TIME')[2]}`;
    const replies = await Promise.all([redis.eval(script, 0), redis.ping()]);
    expect(replies).toEqual([[3e6, 3e6 + 1, 3e6 + 2, 1], 'PONG']);
  });

  it.each([
    'table.sort({1, 2}, function() while true do end end)',
    'xpcall(function() while true do end end, tostring)',
    "string.find(string.rep('a', 5000), string.rep('.-', 20) .. 'b')",
  ])("is aborted where it can't be paused: %s", async (script) => {
    const { redis } = await setUp({ 'busy-reply-threshold': 1, 'script-abort-threshold': 20 });
    const sha = await redis.script('LOAD', 'return 7');
    await expect(redis.eval(script, 0)).rejects.toThrow('script-abort-threshold');
    expect(await redis.evalsha(sha, 0)).toBe(7);
  });

  it('is aborted inside a transaction, which carries on', async () => {
    const { redis } = await setUp({ 'script-abort-threshold': 20 });
    const [[error], after] = await redis.multi().eval('while true do end', 0).incr('n').exec();
    expect(error.message).toContain('script-abort-threshold');
    expect(after).toEqual([null, 1]);
  });
});

describe('the sandbox', () => {
  it.each(['a[1] = a', 'a.map = { x = a }'])('cuts short a result that holds itself: %s', async (loop) => {
    const { redis } = await setUp();
    let reply = await redis.eval(`local a = {} ${loop} return a`, 0);
    while (Array.isArray(reply)) reply = reply.at(-1);
    expect(reply).toMatchObject({ message: 'ERR reached lua stack limit' });
  });

  it.each([
    ['endless recursion', 'local function f() return 1 + f() end return f()'],
    ['recursion through pcall', 'local function f() local _, e = pcall(f) error(e, 0) end f()'],
    ['recursion through gsub', "local function f() return (('a'):gsub('a', f)) end f()"],
    ['a huge string', `local s = ('x'):rep(2^23) return ${Array(150).fill('s').join(' .. ')}`],
    ['a deep pattern', "return ('a'):rep(3e5):find(('a?'):rep(3e5))"],
    ['deep JSON', "cjson.decode_max_depth(1e9) return cjson.decode(('['):rep(1e6))"],
    ['deep MessagePack', "return cmsgpack.unpack(('\\145'):rep(1e6))"],
  ])('turns %s into an error', async (_, script) => {
    const { redis } = await setUp();
    await redis.set('kept', 'yes');
    await redis.function('LOAD', LIBRARY);
    await redis.function('LOAD', `#!lua name=bad\nredis.register_function('bad', function() ${script} end)`);
    await expect(redis.eval(script, 0)).rejects.toThrow(/^ERR /);
    await expect(redis.fcall('bad', 0)).rejects.toThrow(/^ERR /);
    expect(await redis.eval("return redis.call('GET', 'kept')", 0)).toBe('yes');
    expect(await redis.fcall('echo', 0, 'still here')).toBe('still here');
  });

  it.each([
    "rawset(_G, 'leak', 1)",
    "rawset(string, 'leak', 1)",
    "getmetatable('').__index.leak = 1",
    'local _, state = pairs(string) state.leak = 1',
    'getfenv(0).leak = 1',
    'getfenv(pcall).leak = 1',
    'setfenv(0, {leak = 1})',
    'table.insert(string, 1)',
    'cjson.encode_max_depth(1)',
    "collectgarbage('setpause', 999)",
  ])('leaves the next script no trace of %s', async (script) => {
    const { redis } = await setUp();
    await redis.eval(script, 0).catch(() => {});
    const probe = `return {rawget(_G, 'leak') or string.leak or string[1] or 0, cjson.encode({{1}}),
      collectgarbage('setpause', 200)}`;
    expect(await redis.eval(probe, 0)).toEqual([0, '[[1]]', 200]);
  });
});

it('keeps libraries across a restart', async () => {
  const dir = scratchFolder();
  const { redis } = await setUp({ dir });
  await redis.function('LOAD', LIBRARY);
  await redis.save();
  expect(await (await setUp({ dir })).redis.fcall('echo', 0, 'again')).toBe('again');
});

it("puts a script's effects on the feed together, and not the script", async () => {
  const { server, redis } = await setUp();
  const commits = watchEffects(server);
  await redis.eval("redis.call('SADD', 's', 'a', 'b') redis.call('SCARD', 's') redis.call('DELEX', 's')", 0);
  expect(commits).toEqual([
    [
      ['SADD', 's', 'a', 'b'],
      ['DEL', 's'],
    ],
  ]);
});

describe('the script that EVALSHA ran last', () => {
  it('is gone after SCRIPT FLUSH', async () => {
    const { redis } = await setUp();
    const sha = await redis.script('LOAD', 'return 7');
    expect([await redis.evalsha(sha, 0), await redis.evalsha(sha.toUpperCase(), 0)]).toEqual([7, 7]);
    await redis.script('FLUSH');
    await expect(redis.evalsha(sha, 0)).rejects.toThrow(/^NOSCRIPT/);
  });

  it('is gone once it has been evicted', async () => {
    const { redis } = await setUp();
    const sha = await redis.eval('return redis.sha1hex(ARGV[1])', 0, 'return 7');
    await redis.eval('return 7', 0);
    expect(await redis.evalsha(sha, 0)).toBe(7);
    await Promise.all(Array.from({ length: 500 }, (_, index) => redis.eval(`return ${index} + 1`, 0)));
    await expect(redis.evalsha(sha, 0)).rejects.toThrow(/^NOSCRIPT/);
  });
});
