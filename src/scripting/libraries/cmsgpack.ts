import type { Lua } from '../lua/lua';
import { MessagePackDecoder } from './msgpack-decoder';
import { packValue } from './msgpack-encoder';
import { Output } from './output';

/** lua-cmsgpack 0.4. */
export function openCmsgpack(lua: Lua): void {
  lua.setFunctions({
    pack,
    unpack: () => unpack(lua, 0, 0),
    unpack_one: () => unpack(lua, 1, lua.optionalInteger(2, 0)),
    unpack_limit: () => unpack(lua, Math.trunc(lua.checkNumber(2)), lua.optionalInteger(3, 0)),
  });
  lua.setTexts({ _NAME: 'cmsgpack', _VERSION: 'lua-cmsgpack 0.4.0' });
}

function pack(lua: Lua): number {
  const count = lua.top;
  if (count === 0) lua.raiseAbout(0, 'MessagePack pack needs input.');
  const output = new Output(lua);
  for (let argument = 1; argument <= count; argument++) {
    lua.pushCopy(argument);
    packValue(lua, output, 0);
    lua.pop();
  }
  return output.finish();
}

/** With neither a limit nor an offset, returns every value. Otherwise the next offset, or -1, comes first. */
function unpack(lua: Lua, limit: number, offset: number): number {
  const input = lua.checkBytes(1);
  const wantsAll = limit === 0 && offset === 0;
  if (offset < 0 || limit < 0) {
    lua.raise(`Invalid request to unpack with offset of ${offset} and limit of ${input.length}.`);
  }
  if (offset > input.length) lua.raise(`Start offset ${offset} greater than input length ${input.length}.`);
  const decoder = new MessagePackDecoder(lua, input, offset);
  let count = 0;
  for (; !decoder.done && (wantsAll || count < limit); count++) decoder.value();
  if (wantsAll) return count;
  lua.pushNumber(decoder.done ? -1 : decoder.offset);
  lua.api.lua_insert(lua.thread, -count - 1);
  return count + 1;
}
