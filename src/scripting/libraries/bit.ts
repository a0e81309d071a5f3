import type { Lua, LuaFunction } from '../lua/lua';

/** Adding this rounds a number to an integer, ties to even, as LuaBitOp does. */
const ROUNDER = 2 ** 52 + 2 ** 51;

/** LuaBitOp: operations on signed 32-bit integers. */
export function openBit(lua: Lua): void {
  lua.setFunctions({
    tobit: unary((x) => x),
    bnot: unary((x) => ~x),
    bswap: unary((x) => (x >>> 24) | ((x >> 8) & 0xff00) | ((x & 0xff00) << 8) | (x << 24)),
    band: folding((x, y) => x & y),
    bor: folding((x, y) => x | y),
    bxor: folding((x, y) => x ^ y),
    lshift: binary((x, by) => x << by),
    rshift: binary((x, by) => (x >>> by) | 0),
    arshift: binary((x, by) => x >> by),
    rol: binary((x, by) => (x << by) | (x >>> -by)),
    ror: binary((x, by) => (x >>> by) | (x << -by)),
    tohex,
  });
}

function operand(lua: Lua, argument: number): number {
  return (lua.checkNumber(argument) + ROUNDER) | 0;
}

function unary(operation: (x: number) => number): LuaFunction {
  return (lua) => lua.giveNumber(operation(operand(lua, 1)));
}

function binary(operation: (x: number, y: number) => number): LuaFunction {
  return (lua) => lua.giveNumber(operation(operand(lua, 1), operand(lua, 2)));
}

function folding(operation: (x: number, y: number) => number): LuaFunction {
  return (lua) => {
    let result = operand(lua, 1);
    for (let argument = lua.top; argument > 1; argument--) result = operation(result, operand(lua, argument));
    return lua.giveNumber(result);
  };
}

/** A negative width asks for upper case. */
function tohex(lua: Lua): number {
  const digits = (operand(lua, 1) >>> 0).toString(16).padStart(8, '0');
  const width = lua.top < 2 ? 8 : operand(lua, 2);
  const shown = digits.slice(8 - Math.min(8, Math.abs(width)));
  return lua.giveText(width < 0 ? shown.toUpperCase() : shown);
}
