import { Args } from '../protocol/args';
import { allocateBusyBuffer, Bytes, copyText } from '../support/bytes';
import { formatDouble } from '../support/numbers/double';
import { type Lua, LuaType } from './lua/lua';

const DIGITS_BYTES = 4096;

/** The arguments of `redis.call`, as a request. Strings stay in Lua's memory, which nothing moves while a command runs. */
export class LuaRequest {
  readonly args = new Args([]);
  /** Numbers are spelled out here, which spares Lua a string for each. */
  private digits = allocateBusyBuffer(DIGITS_BYTES);
  private digitsEnd = 0;

  constructor(private readonly lua: Lua) {}

  /** Points `args` at the running call's arguments. Returns any problem with them. */
  read(): string | undefined {
    const { lua, args } = this;
    const count = lua.top;
    if (count === 0) return 'Please specify at least one argument for this redis lib call';
    while (args.words.length < count) args.words.push(Bytes.empty());
    this.digitsEnd = 0;
    for (let argument = 1; argument <= count; argument++) {
      const type = lua.type(argument);
      if (type === LuaType.STRING) lua.bytes(argument, args.words[argument - 1]);
      else if (type === LuaType.NUMBER) this.spell(lua.number(argument), args.words[argument - 1]);
      else return 'Lua redis lib command arguments must be strings or integers';
    }
    args.count = count;
    return undefined;
  }

  private spell(value: number, word: Bytes): void {
    // Lua's own conversion keeps only 14 digits. Adding 0 turns -0 into 0.
    const text = formatDouble(value + 0);
    if (this.digitsEnd + text.length > DIGITS_BYTES) {
      // The earlier words keep the full buffer alive.
      this.digits = allocateBusyBuffer(DIGITS_BYTES);
      this.digitsEnd = 0;
    }
    copyText(text, this.digits, this.digitsEnd);
    word.point(this.digits, this.digitsEnd, this.digitsEnd + text.length);
    this.digitsEnd = word.end;
  }
}
