/* Our Lua is a 32-bit build and Redis's a 64-bit one. These wrappers go wherever a script could tell the difference. */
import { parseInt64 } from '../../support/numbers/int64';
import { GLOBALS, type Lua, LuaType } from '../lua/lua';
import { toLong, toUnsignedLong } from './c-integers';

const INT32_MAX = 2 ** 31 - 1;
const UNSIGNED_LONG_MAX = 2n ** 64n - 1n;
const RADIXES: Readonly<Partial<Record<string, number>>> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };

export function widenIntegers(lua: Lua): void {
  lua.wrapField(GLOBALS, 'tonumber', (original) => {
    if (lua.top > 1) return toNumberInBase(lua, original);
    return giveWholeNumber(lua) ? 1 : original();
  });
  lua.getField(GLOBALS, 'string');
  lua.wrapField(-1, 'format', (original) => {
    formatWideIntegers(lua);
    return original();
  });
  for (const [name, positions] of Object.entries({ sub: [2, 3], byte: [2, 3], find: [3], match: [3] })) {
    lua.wrapField(-1, name, (original) => {
      for (const argument of positions) clampPosition(lua, argument);
      return original();
    });
  }
  lua.pop();
}

/** No string is long enough for the clamped position to mean anything else. */
function clampPosition(lua: Lua, argument: number): void {
  const position = lua.number(argument);
  if (Math.abs(position) <= INT32_MAX) return;
  lua.pushNumber(toLong(position) < 0 ? -INT32_MAX : INT32_MAX);
  lua.replace(argument);
}

/** Most strings given to `tonumber` are a few digits, and C's `strtod` is slow in WebAssembly. False if this one isn't. */
function giveWholeNumber(lua: Lua): boolean {
  const value = lua.type(1) === LuaType.STRING ? parseInt64(lua.bytes(1)) : undefined;
  if (typeof value !== 'number') return false;
  lua.pushNumber(value);
  return true;
}

/** As C's `strtoul` reads it. */
function toNumberInBase(lua: Lua, original: () => number): number {
  const base = lua.optionalInteger(2, 10);
  if (base === 10 || base < 2 || base > 36) return original();
  const syntax =
    base === 16
      ? /^[\t-\r ]*([+-]?)(?:0x)?([\da-z]+)[\t-\r ]*(?:\0|$)/i
      : /^[\t-\r ]*([+-]?)([\da-z]+)[\t-\r ]*(?:\0|$)/i;
  const [, sign, digits] = syntax.exec(lua.checkBytes(1).toString()) ?? [];
  if (digits === undefined || [...digits].some((digit) => Number.parseInt(digit, 36) >= base)) {
    lua.pushNil();
    return 1;
  }
  let value = 0n;
  for (const digit of digits) {
    value = value * BigInt(base) + BigInt(Number.parseInt(digit, 36));
    if (value > UNSIGNED_LONG_MAX) return lua.giveNumber(Number(UNSIGNED_LONG_MAX));
  }
  return lua.giveNumber(Number(sign === '-' ? BigInt.asUintN(64, -value) : value));
}

/** Prints the integers that Lua would get wrong, and leaves `string.format` to put them in with `%s`. */
function formatWideIntegers(lua: Lua): void {
  if (lua.type(1) !== LuaType.STRING) return;
  let argument = 1;
  const format = lua.text(1);
  const rewritten = format.replace(
    /%([-+ #0]{0,5})(\d{0,2})(?:\.(\d{0,2}))?(.)/gs,
    (whole, flags, width, precision, code) => {
      if (whole === '%%') return whole;
      const value = lua.number(++argument);
      if (RADIXES[code] === undefined || (value >= 0 && value <= INT32_MAX)) return whole;
      lua.pushText(
        printInteger(value, code, flags, Number(width), precision === undefined ? undefined : Number(precision)),
      );
      lua.replace(argument);
      return '%s';
    },
  );
  if (rewritten === format) return;
  lua.pushText(rewritten);
  lua.replace(1);
}

function printInteger(value: number, code: string, flags: string, width: number, precision?: number): string {
  const isSigned = code === 'd' || code === 'i';
  const integer = isSigned ? BigInt(toLong(value)) : toUnsignedLong(value);
  const digits = (integer < 0 ? -integer : integer).toString(RADIXES[code]).padStart(precision ?? 0, '0');
  let prefix = '';
  if (isSigned) prefix = integer < 0 ? '-' : (['+', ' '].find((flag) => flags.includes(flag)) ?? '');
  else if (flags.includes('#') && code !== 'u') prefix = code === 'o' ? '0' : '0x';
  const padsWithZeros = flags.includes('0') && !flags.includes('-') && precision === undefined;
  const text = prefix + (padsWithZeros ? digits.padStart(width - prefix.length, '0') : digits);
  const padded = flags.includes('-') ? text.padEnd(width) : text.padStart(width);
  return code === 'X' ? padded.toUpperCase() : padded;
}
