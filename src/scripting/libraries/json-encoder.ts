import { LUA_TYPE_NAMES, type Lua, LuaType } from '../lua/lua';
import type { JsonSettings } from './json-settings';
import { Output } from './output';
import { measureArray } from './tables';

/** What Lua's own `tostring` uses. */
const LUA_PRECISION = 14;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON has to escape
const NEEDS_ESCAPE = /["\\/\x00-\x1f\x7f]/g;
const SHORT_ESCAPES: Readonly<Partial<Record<string, string>>> = { '/': '\\/', '\x7f': '\\u007f' };

/** cjson.encode, of the value on top of the stack. */
export class JsonEncoder {
  private readonly output: Output;

  constructor(
    private readonly lua: Lua,
    private readonly settings: JsonSettings,
  ) {
    this.output = new Output(lua);
  }

  encode(): number {
    this.value(0);
    return this.output.finish();
  }

  private value(depth: number): void {
    const { lua, output } = this;
    const type = lua.type(-1);
    if (type === LuaType.STRING) this.string(-1);
    else if (type === LuaType.NUMBER) this.number(-1);
    else if (type === LuaType.BOOLEAN) output.text(String(lua.boolean(-1)));
    else if (type === LuaType.TABLE) this.table(depth + 1);
    else if (type === LuaType.NIL || type === LuaType.LIGHT_USERDATA) output.text('null');
    else this.refuse(-1, 'type not supported');
  }

  private string(index: number): void {
    const escaped = this.lua.text(index).replace(NEEDS_ESCAPE, escapeOf);
    this.output.text(`"${escaped}"`);
  }

  private number(index: number): void {
    const value = this.lua.number(index);
    const { encodesInvalidNumbers, precision } = this.settings;
    if (!Number.isFinite(value) && !encodesInvalidNumbers) this.refuse(index, 'must not be NaN or Inf');
    if (!Number.isFinite(value) && encodesInvalidNumbers === 'null') this.output.text('null');
    else this.output.text(Number.isNaN(value) ? 'nan' : this.print(value, precision));
  }

  /** As C's `%g`. */
  private print(value: number, precision: number): string {
    if (Number.isInteger(value) && value !== 0 && Math.abs(value) < 10 ** precision) return String(value);
    if (precision < LUA_PRECISION && Number.isFinite(value) && value !== 0) {
      const [digits, power] = value.toExponential(precision - 1).split('e');
      if (Number(power) >= precision) return `${Number(digits)}e+${power.slice(1).padStart(2, '0')}`;
      return this.print(Number(`${digits}e${power}`), LUA_PRECISION);
    }
    const { lua } = this;
    lua.pushNumber(value);
    const text = lua.text(-1);
    lua.pop();
    return text;
  }

  private table(depth: number): void {
    const { lua, settings } = this;
    if (depth > settings.encodeMaxDepth || !lua.reserve(3)) lua.raise(`Cannot serialise, excessive nesting (${depth})`);
    const { count, greatest } = measureArray(lua) ?? { count: 0, greatest: 0 };
    const { sparseRatio, sparseSafe } = settings;
    const isSparse = sparseRatio > 0 && greatest > count * sparseRatio && greatest > sparseSafe;
    if (isSparse && !settings.convertsSparse) this.refuse(-1, 'excessively sparse array');
    if (count === 0 || isSparse) this.object(depth);
    else this.array(greatest, depth);
  }

  private array(length: number, depth: number): void {
    const { lua, output } = this;
    for (let item = 1; item <= length; item++) {
      output.text(item === 1 ? '[' : ',');
      lua.getItem(-1, item);
      this.value(depth);
      lua.pop();
    }
    output.text(']');
  }

  private object(depth: number): void {
    const { lua, output } = this;
    output.text('{');
    const start = output.length;
    for (lua.pushNil(); lua.next(-2); lua.pop()) {
      if (output.length > start) output.text(',');
      this.key();
      output.text(':');
      this.value(depth);
    }
    output.text('}');
  }

  private key(): void {
    const type = this.lua.type(-2);
    if (type === LuaType.STRING) {
      this.string(-2);
      return;
    }
    if (type !== LuaType.NUMBER) this.refuse(-2, 'table key must be a number or string');
    this.output.text('"');
    this.number(-2);
    this.output.text('"');
  }

  private refuse(index: number, reason: string): never {
    return this.lua.raise(`Cannot serialise ${LUA_TYPE_NAMES[this.lua.type(index)]}: ${reason}`);
  }
}

function escapeOf(character: string): string {
  return SHORT_ESCAPES[character] ?? JSON.stringify(character).slice(1, -1);
}
