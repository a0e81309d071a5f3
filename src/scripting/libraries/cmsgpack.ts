import type { Lua } from '../lua/lua';
import { MessagePackDecoder } from './msgpack-decoder';
import { packValue } from './msgpack-encoder';
import { Output } from './output';

/** lua-cmsgpack 0.4. */
export function openCmsgpack(lua: Lua): void {
  lua.setFunctions({
    pack,
    unpack: unpackAll,
    unpack_one: () => unpackPiece(lua, 1, lua.optionalInteger(2, 0)),
    unpack_limit: unpackLimit,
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

function unpackAll(lua: Lua): number {
  return new MessagePackDecoder(lua, lua.checkBytes(1), 0).values(Number.POSITIVE_INFINITY);
}

/** For reading a string piece by piece: gives the offset to go on from, or -1 at the end, and then the values. */
function unpackPiece(lua: Lua, limit: number, offset: number): number {
  const decoder = decoderAt(lua, limit, offset);
  const count = decoder.values(limit);
  lua.pushNumber(decoder.done ? -1 : decoder.offset);
  lua.api.lua_insert(lua.thread, -count - 1);
  return count + 1;
}

function unpackLimit(lua: Lua): number {
  const limit = Math.trunc(lua.checkNumber(2));
  const offset = lua.optionalInteger(3, 0);
  // In Redis, asking for nothing from the start gives everything, and no offset.
  return limit === 0 && offset === 0 ? unpackAll(lua) : unpackPiece(lua, limit, offset);
}

function decoderAt(lua: Lua, limit: number, offset: number): MessagePackDecoder {
  const input = lua.checkBytes(1);
  const { length } = input;
  if (limit < 0 || offset < 0) lua.raise(`Invalid request to unpack with offset of ${offset} and limit of ${length}.`);
  if (offset > length) lua.raise(`Start offset ${offset} greater than input length ${length}.`);
  return new MessagePackDecoder(lua, input, offset);
}
