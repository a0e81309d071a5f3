import { describe, expect, it } from 'vitest';
import { setUp } from '../support/server';

describe('values that cross between Lua and commands', () => {
  it('keeps each of thousands of number arguments apart', async () => {
    const { redis } = await setUp();
    const script = `
      local numbers = {}
      for i = 1, 3000 do numbers[i] = i * 1000 + 0.5 end
      redis.call('RPUSH', 'list', unpack(numbers))`;
    await redis.eval(script, 0);
    expect(await redis.lrange('list', 0, -1)).toEqual(Array.from({ length: 3000 }, (_, i) => `${i + 1}000.5`));
  });

  it('keeps the items of a reply that the collector passes while it is built', async () => {
    const { redis } = await setUp();
    const items = Array.from({ length: 20_000 }, (_, index) => `item ${index}`);
    await redis.rpush('list', items);
    const script = `
      local items = redis.call('LRANGE', 'list', 0, -1)
      for i = 1, 100000 do local garbage = 'junk ' .. i end
      return items`;
    expect(await redis.eval(script, 0)).toEqual(items);
  });

  it('finds a special field among many others, and items outside the array part', async () => {
    const { redis } = await setUp();
    const crowded = "local t = {} for i = 1, 500 do t['k' .. i] = i end";
    expect(await redis.eval(`${crowded} t.ok = 'found' return t`, 0)).toBe('found');
    expect(await redis.eval(`${crowded} t.ok = 'gone' t.ok = nil t[2] = 'b' t[1] = 'a' return t`, 0)).toEqual([
      'a',
      'b',
    ]);
  });
});

describe('tonumber', () => {
  it('reads whole numbers, and what only looks like one', async () => {
    const { redis } = await setUp();
    const script = "return string.format('%.17g', tonumber(ARGV[1]) or 0.5)";
    const texts = ['42', '-7', '-0', '007', ' 1 ', '0x10', '1e3', '9007199254740993', '12a', '-', ''];
    const numbers = ['42', '-7', '-0', '7', '1', '16', '1000', '9007199254740992', '0.5', '0.5', '0.5'];
    expect(await Promise.all(texts.map((text) => redis.eval(script, 0, text)))).toEqual(numbers);
  });
});

describe('EVALSHA', () => {
  it('tells hundreds of scripts apart in either case, and forgets them when flushed', async () => {
    const { redis } = await setUp();
    const numbers = Array.from({ length: 300 }, (_, index) => index);
    const shas = await Promise.all(numbers.map((number) => redis.script('LOAD', `return ${number}`)));
    for (const spellings of [shas, shas, shas.map((sha) => sha.toUpperCase())]) {
      expect(await Promise.all(spellings.map((sha) => redis.evalsha(sha, 0)))).toEqual(numbers);
    }
    await redis.script('FLUSH');
    await expect(redis.evalsha(shas[299].toUpperCase(), 0)).rejects.toThrow(/^NOSCRIPT/);
  });
});
