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
