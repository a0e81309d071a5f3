import { GLOBALS, type Lua } from '../lua/lua';

const INT32_MAX = 2 ** 31 - 1;

/** POSIX's `lrand48`, which Redis gives to scripts so that a seed means the same on every machine. */
export class Rand48 {
  private state: bigint;

  constructor(seed: number) {
    this.state = (BigInt(seed >>> 0) << 16n) | 0x330en;
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    this.state = BigInt.asUintN(48, this.state * 0x5deece66dn + 11n);
    return (Number(this.state >> 17n) % INT32_MAX) / INT32_MAX;
  }
}

/** Replaces `math.random` and `math.randomseed`. A script that sets no seed starts from `freshSeed`. */
export function replaceRandom(lua: Lua, scriptState: { random: Rand48 | undefined }, freshSeed: () => number): void {
  lua.getField(GLOBALS, 'math');
  lua.setFunctions({
    random() {
      scriptState.random ??= new Rand48(freshSeed());
      const fraction = scriptState.random.fraction();
      const count = lua.top;
      if (count === 0) return lua.giveNumber(fraction);
      if (count > 2) lua.raise('wrong number of arguments');
      const least = count === 1 ? 1 : lua.checkNumber(1) | 0;
      const greatest = lua.checkNumber(count) | 0;
      if (least > greatest) lua.raiseAbout(count, 'interval is empty');
      return lua.giveNumber(Math.floor(fraction * (greatest - least + 1)) + least);
    },
    randomseed() {
      scriptState.random = new Rand48(lua.checkNumber(1));
      return 0;
    },
  });
  lua.pop();
}
