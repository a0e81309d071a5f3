/*
 * Lua's pattern matcher backtracks, in C, where no hook can stop it. A match that could take very long is run under
 * V8's watchdog, which costs too much to use for everything.
 */
import { runInNewContext } from 'node:vm';
import { GLOBALS, type Lua, LuaType, UPVALUE } from '../lua/lua';

/** A match of up to this many steps takes a few seconds at worst. */
const AFFORDABLE_STEPS = 1e9;
const REPEATS = new Set(Buffer.from('*+-'));
const OPTIONAL = '?'.charCodeAt(0);
const ESCAPE = '%'.charCodeAt(0);
const BALANCED = 'b'.charCodeAt(0);

export interface TimeLimit {
  readonly millisecondsLeft: number;
  abort(): never;
}

export function guardPatterns(lua: Lua, limit: TimeLimit): void {
  const watched = (match: () => number): number => {
    const { millisecondsLeft } = limit;
    if (millisecondsLeft === Number.POSITIVE_INFINITY) return match();
    try {
      return runInNewContext('match()', context(match), { timeout: Math.max(1, Math.ceil(millisecondsLeft)) });
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') limit.abort();
      throw thrown;
    }
  };
  const sandbox = { match: (): number => 0 };
  const context = (match: () => number): typeof sandbox => Object.assign(sandbox, { match });
  const watchedIterator = lua.pointerTo(() =>
    watched(() => {
      lua.top = 0;
      lua.pushCopy(UPVALUE);
      lua.api.lua_call(lua.thread, 0, -1);
      return lua.top;
    }),
  );
  lua.getField(GLOBALS, 'string');
  for (const name of ['find', 'match', 'gsub']) {
    lua.wrapField(-1, name, (original) => (couldBeSlow(lua) ? watched(original) : original()));
  }
  for (const name of ['gmatch', 'gfind']) {
    lua.wrapField(-1, name, (original) => {
      const isRisky = couldBeSlow(lua);
      original();
      if (isRisky) lua.api.lua_pushcclosure(lua.thread, watchedIterator, 1);
      return 1;
    });
  }
  lua.pop();
}

/** An upper bound: every start in the subject, times every choice that the pattern leaves open. */
function couldBeSlow(lua: Lua): boolean {
  if (lua.type(2) !== LuaType.STRING) return false;
  const choices = lua.length(1) + 1;
  const { buffer, start, end } = lua.bytes(2);
  let steps = choices * (end - start);
  for (let at = start; at < end; at++) {
    if (buffer[at] === OPTIONAL) steps *= 2;
    else if (REPEATS.has(buffer[at]) || (buffer[at] === ESCAPE && buffer[++at] === BALANCED)) steps *= choices;
  }
  return steps > AFFORDABLE_STEPS;
}
