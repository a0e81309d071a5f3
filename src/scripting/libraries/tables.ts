import { type Lua, LuaType } from '../lua/lua';

/** For the table on top: how many keys it has and the greatest, or undefined unless all are integers from 1 up. */
export function measureArray(lua: Lua): { count: number; greatest: number } | undefined {
  let count = 0;
  let greatest = 0;
  for (lua.pushNil(); lua.next(-2); lua.pop()) {
    const key = lua.type(-2) === LuaType.NUMBER ? lua.number(-2) : 0;
    if (key < 1 || !Number.isInteger(key)) {
      lua.pop(2);
      return undefined;
    }
    count++;
    greatest = Math.max(greatest, key);
  }
  return { count, greatest };
}

export function countPairs(lua: Lua): number {
  let count = 0;
  for (lua.pushNil(); lua.next(-2); lua.pop()) count++;
  return count;
}
