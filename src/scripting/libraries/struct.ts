import { type Lua, LuaType } from '../lua/lua';
import { toUnsignedLong } from './c-integers';
import { Output } from './output';

/** As on the 64-bit machines that Redis runs on. */
const SIZES: Readonly<Partial<Record<string, number>>> = {
  b: 1,
  B: 1,
  h: 2,
  H: 2,
  l: 8,
  L: 8,
  T: 8,
  f: 4,
  d: 8,
  x: 1,
  s: 0,
};
const MAX_ALIGNMENT = 8;
const MAX_INTEGER_BYTES = 32;
const INTEGER_CODES = 'bBhHlLTiI';

interface Field {
  readonly code: string;
  /** 0 where the data decides. */
  readonly size: number;
  readonly alignment: number;
  readonly isBigEndian: boolean;
}

/** Roberto Ierusalimschy's `struct`: values to and from the bytes of C structures. */
export function openStruct(lua: Lua): void {
  lua.setFunctions({ pack, unpack, size });
}

function* fieldsOf(lua: Lua): Generator<Field> {
  let isBigEndian = false;
  let alignment = 1;
  for (const [, code, digits] of lua
    .checkBytes(1)
    .toString()
    .matchAll(/([^\0])((?<=[ciI!])\d+)?/g)) {
    const count = digits === undefined ? undefined : Number(digits);
    if (count !== undefined && count >= 2 ** 31) lua.raise('integral size overflow');
    if (code === '>' || code === '<') {
      isBigEndian = code === '>';
    } else if (code === '!') {
      alignment = count ?? MAX_ALIGNMENT;
      if (!Number.isInteger(Math.log2(alignment))) lua.raise(`alignment ${alignment} is not a power of 2`);
    } else if (code === 'c') {
      yield { code, size: count ?? 1, alignment: 1, isBigEndian };
    } else if (code !== ' ') {
      const size = code === 'i' || code === 'I' ? (count ?? 4) : SIZES[code];
      if (size === undefined) lua.raiseAbout(1, `invalid format option '${code}'`);
      if (size > MAX_INTEGER_BYTES) lua.raise(`integral size ${size} is larger than limit of ${MAX_INTEGER_BYTES}`);
      yield { code, size, alignment: Math.max(1, Math.min(size, alignment)), isBigEndian };
    }
  }
}

function paddingBefore({ alignment }: Field, offset: number): number {
  return (alignment - (offset & (alignment - 1))) & (alignment - 1);
}

function size(lua: Lua): number {
  let offset = 0;
  for (const field of fieldsOf(lua)) {
    if (field.code === 's') lua.raiseAbout(1, "option 's' has no fixed size");
    if (field.code === 'c' && field.size === 0) lua.raiseAbout(1, "option 'c0' has no fixed size");
    offset += paddingBefore(field, offset) + field.size;
  }
  return lua.giveNumber(offset);
}

function pack(lua: Lua): number {
  const output = new Output(lua);
  let argument = 2;
  // So that a missing argument is reported as nil, as in Redis.
  lua.pushNil();
  for (const field of fieldsOf(lua)) {
    const { code } = field;
    output.room(paddingBefore(field, output.length)).fill(0);
    if (code === 'x') {
      output.byte(0);
    } else if (code === 'c' || code === 's') {
      const text = lua.checkBytes(argument++);
      if (text.length < field.size) lua.raiseAbout(argument, 'string too short');
      output.bytes(text.slice(0, field.size || text.length));
      if (code === 's') output.byte(0);
    } else {
      writeNumber(field, lua.checkNumber(argument++), output.room(field.size));
    }
  }
  return output.finish();
}

function writeNumber({ code, size, isBigEndian }: Field, value: number, room: Buffer): void {
  if (INTEGER_CODES.includes(code)) {
    const bits = toUnsignedLong(value);
    for (let at = 0; at < size; at++) room[at] = Number((bits >> BigInt(8 * at)) & 0xffn);
  } else if (code === 'f') {
    room.writeFloatLE(value);
  } else {
    room.writeDoubleLE(value);
  }
  if (isBigEndian) room.reverse();
}

function readNumber({ code, size, isBigEndian }: Field, bytes: Buffer): number {
  const littleEndian = isBigEndian ? Buffer.from(bytes).reverse() : bytes;
  if (code === 'f') return littleEndian.readFloatLE();
  if (code === 'd') return littleEndian.readDoubleLE();
  const bits = littleEndian.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  const narrow = code === code.toLowerCase() ? BigInt.asIntN : BigInt.asUintN;
  return Number(narrow(8 * Math.min(size, 8), bits));
}

/** Returns the values, and then the position after them. */
function unpack(lua: Lua): number {
  const { start, length } = lua.checkBytes(2);
  let offset = lua.optionalInteger(3, 1) - 1;
  if (offset < 0) lua.raiseAbout(3, 'offset must be 1 or greater');
  const base = lua.top;
  const take = (count: number): Buffer => {
    if (!(count >= 0 && count <= length - offset)) lua.raiseAbout(2, 'data string too short');
    offset += count;
    return lua.machine.heap.subarray(start + offset - count, start + offset);
  };
  for (const field of fieldsOf(lua)) {
    if (!lua.reserve(2)) lua.raise('stack overflow (too many results)');
    take(paddingBefore(field, offset));
    if (field.code === 'x') {
      take(1);
    } else if (field.code === 's') {
      const textLength = lua.machine.heap.subarray(start + offset, start + length).indexOf(0);
      if (textLength < 0) lua.raise('unfinished string in data');
      lua.pushText(take(textLength + 1).toString('latin1', 0, textLength));
    } else if (field.code === 'c') {
      lua.pushText(take(field.size || popLength(lua, base)).toString('latin1'));
    } else {
      lua.pushNumber(readNumber(field, take(field.size)));
    }
  }
  lua.pushNumber(offset + 1);
  return lua.top - base;
}

/** The length of a `c0` is the value before it, which it replaces. */
function popLength(lua: Lua, base: number): number {
  if (lua.top === base || lua.type(-1) !== LuaType.NUMBER) lua.raise("format 'c0' needs a previous size");
  const length = Math.trunc(lua.number(-1));
  lua.pop();
  return length;
}
