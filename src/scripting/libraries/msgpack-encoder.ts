import { type Lua, LuaType } from '../lua/lua';
import type { Output } from './output';
import { countPairs, measureArray } from './tables';

/** A table deeper than this is packed as nil, which is how cmsgpack survives one that holds itself. */
const MAX_DEPTH = 16;

const NIL = 0xc0;

/** The tags of a type that has a length: the short form's and its limit, then those for 1, 2 and 4 bytes of length. */
type LengthTags = readonly [short: number, limit: number, one: number | undefined, two: number, four: number];
const STRING: LengthTags = [0xa0, 32, 0xd9, 0xda, 0xdb];
const ARRAY: LengthTags = [0x90, 16, undefined, 0xdc, 0xdd];
const MAP: LengthTags = [0x80, 16, undefined, 0xde, 0xdf];

/** Packs the value on top of the stack. What MessagePack has no type for becomes nil. */
export function packValue(lua: Lua, output: Output, depth: number): void {
  const type = lua.type(-1);
  if (type === LuaType.STRING) {
    const bytes = lua.bytes(-1);
    packLength(output, STRING, bytes.length);
    output.bytes(bytes);
  } else if (type === LuaType.NUMBER) {
    packNumber(output, lua.number(-1));
  } else if (type === LuaType.BOOLEAN) {
    output.byte(lua.boolean(-1) ? 0xc3 : 0xc2);
  } else if (type === LuaType.TABLE && depth < MAX_DEPTH) {
    packTable(lua, output, depth + 1);
  } else {
    output.byte(NIL);
  }
}

function packTable(lua: Lua, output: Output, depth: number): void {
  lua.reserve(4);
  const shape = measureArray(lua);
  if (shape !== undefined && shape.count === shape.greatest) {
    packLength(output, ARRAY, shape.count);
    for (let item = 1; item <= shape.count; item++) {
      lua.getItem(-1, item);
      packValue(lua, output, depth);
      lua.pop();
    }
    return;
  }
  packLength(output, MAP, countPairs(lua));
  for (lua.pushNil(); lua.next(-2); lua.pop()) {
    lua.pushCopy(-2);
    packValue(lua, output, depth);
    lua.pop();
    packValue(lua, output, depth);
  }
}

function packLength(output: Output, [short, limit, one, two, four]: LengthTags, length: number): void {
  if (length < limit) output.byte(short | length);
  else if (length < 2 ** 8 && one !== undefined) tagged(output, one, 1).writeUInt8(length);
  else if (length < 2 ** 16) tagged(output, two, 2).writeUInt16BE(length);
  else tagged(output, four, 4).writeUInt32BE(length);
}

function packNumber(output: Output, value: number): void {
  if (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63) packInteger(output, value);
  else if (Math.fround(value) === value) tagged(output, 0xca, 4).writeFloatBE(value);
  else tagged(output, 0xcb, 8).writeDoubleBE(value);
}

function packInteger(output: Output, value: number): void {
  if (value >= -32 && value < 128) {
    output.byte(value & 0xff);
    return;
  }
  const size = [8, 16, 32, 64].findIndex((bits) => (value < 0 ? value >= -(2 ** (bits - 1)) : value < 2 ** bits));
  const width = 1 << size;
  const room = tagged(output, (value < 0 ? 0xd0 : 0xcc) + size, width);
  if (width === 8) room.writeBigInt64BE(BigInt(value));
  else room.writeUIntBE(value < 0 ? value + 2 ** (8 * width) : value, 0, width);
}

function tagged(output: Output, tag: number, width: number): Buffer {
  output.byte(tag);
  return output.room(width);
}
