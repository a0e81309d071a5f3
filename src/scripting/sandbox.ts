import { openBit } from './libraries/bit';
import { openCjson } from './libraries/cjson';
import { openCmsgpack } from './libraries/cmsgpack';
import { DEFAULT_JSON_SETTINGS, type JsonSettings } from './libraries/json-settings';
import { guardPatterns, type TimeLimit } from './libraries/patterns';
import { type Rand48, replaceRandom } from './libraries/random';
import { openStruct } from './libraries/struct';
import { widenIntegers } from './libraries/wide-integers';
import { GLOBALS, type Lua, type LuaFunction, LuaType, type Reference, withoutBytecodeMark } from './lua/lua';
import { PRELUDE, PRELUDE_NAME } from './prelude';
import { ReadOnlyTables } from './read-only';

/** `newproxy` is removed because its finalisers would run during later scripts. */
const REMOVED = ['dofile', 'loadfile', 'print', 'newproxy'];
const HARMLESS_COLLECTIONS = ['collect', 'count', 'step'];

/** Fills the table on top of the stack. */
export type Opener = (lua: Lua) => void;

interface SandboxParts {
  readonly openRedis: Opener;
  readonly limit: TimeLimit;
  readonly freshSeed: () => number;
  /** Passes on a pause that is on its way up, or returns false if there is none. */
  readonly relayPause: LuaFunction;
}

/** The globals that scripts see, none of which they can change. */
export class Sandbox {
  /** What the running script has set for itself. */
  json: JsonSettings = DEFAULT_JSON_SETTINGS;
  random: Rand48 | undefined = undefined;
  /** A script has changed something that the next could notice. */
  isSpoiled = false;
  /** The real table behind the globals. */
  readonly globals: Reference;
  /** A Lua function to be told which thread scripts start on. */
  readonly announceThread: Reference;
  private readonly readOnly: ReadOnlyTables;
  private readonly strictMetatable: Reference;

  constructor(
    private readonly lua: Lua,
    { openRedis, limit, freshSeed, relayPause }: SandboxParts,
  ) {
    const { api } = lua;
    for (const open of [api.luaopen_base, api.luaopen_table, api.luaopen_string, api.luaopen_math]) {
      lua.pushFunction(() => open(lua.thread));
      lua.call(0, 0);
    }
    widenIntegers(lua);
    guardPatterns(lua, limit);
    replaceRandom(lua, this, freshSeed);
    this.restrictBaseLibrary();
    this.readOnly = new ReadOnlyTables(lua);
    this.strictMetatable = this.makeStrictMetatable();
    lua.pushCopy(GLOBALS);
    this.globals = this.keepAsStrict();
    lua.getField(GLOBALS, 'coroutine');
    const coroutine = lua.keep();
    this.protectLibraries({
      redis: openRedis,
      cjson: () => openCjson(lua, this),
      cmsgpack: openCmsgpack,
      struct: openStruct,
      bit: openBit,
      os: () => lua.setFunctions({ clock: () => lua.giveNumber(processorSeconds()) }),
    });
    this.protectGlobals();
    this.announceThread = this.runPrelude(coroutine, relayPause);
  }

  /** Forgets what the last script set. */
  reset(): void {
    this.json = DEFAULT_JSON_SETTINGS;
    this.random = undefined;
  }

  /** Makes another set of globals for `expose`, with nothing in it but a `redis` table. */
  makeBareGlobals(openRedis: Opener): Reference {
    const { lua } = this;
    lua.pushTable();
    lua.pushTable();
    openRedis(lua);
    lua.pushKept(this.keepAsStrict());
    this.readOnly.protect();
    lua.setField(-2, 'redis');
    return this.keepAsStrict();
  }

  /** Changes the globals of every function, whenever it was compiled. */
  expose(globals: Reference): void {
    this.readOnly.redirect(GLOBALS, globals);
  }

  private restrictBaseLibrary(): void {
    const { lua } = this;
    for (const name of REMOVED) {
      lua.pushNil();
      lua.setField(GLOBALS, name);
    }
    lua.wrapField(GLOBALS, 'loadstring', (original) => {
      lua.pushText(withoutBytecodeMark(lua.checkBytes(1).toString()));
      lua.replace(1);
      return original();
    });
    lua.wrapField(GLOBALS, 'setfenv', (original) => {
      this.isSpoiled = true;
      return original();
    });
    lua.wrapField(GLOBALS, 'collectgarbage', (original) => {
      if (lua.type(1) === LuaType.STRING && !HARMLESS_COLLECTIONS.includes(lua.text(1))) this.isSpoiled = true;
      return original();
    });
  }

  private makeStrictMetatable(): Reference {
    const { lua } = this;
    lua.pushTable();
    lua.setFunctions({
      __index: () =>
        lua.isText(2)
          ? lua.raise(`Script attempted to access nonexistent global variable '${lua.text(2)}'`)
          : lua.raise('Second argument to luaProtectedTableError must be a string or number'),
    });
    return lua.keep();
  }

  /** Pops a table, in which reading a missing name is an error from now on. */
  private keepAsStrict(): Reference {
    this.lua.pushKept(this.strictMetatable);
    this.lua.setMetatable(-2);
    return this.lua.keep();
  }

  private protectLibraries(added: Readonly<Record<string, Opener>>): void {
    const { lua } = this;
    for (const [name, open] of Object.entries(added)) {
      lua.pushTable();
      open(lua);
      lua.setField(GLOBALS, name);
    }
    for (const name of ['coroutine', 'math', 'string', 'table', ...Object.keys(added)]) {
      lua.getField(GLOBALS, name);
      this.readOnly.protect();
      lua.setField(GLOBALS, name);
    }
    // Strings' own metatable leads to the real string library.
    lua.pushText('');
    lua.api.lua_getmetatable(lua.thread, -1);
    lua.pushTable();
    lua.getField(GLOBALS, 'string');
    lua.setField(-2, '__index');
    this.readOnly.protect();
    lua.setField(-2, '__metatable');
    lua.pop(2);
  }

  private protectGlobals(): void {
    const { lua, readOnly } = this;
    lua.pushTable();
    const shown = lua.keep();
    lua.pushKept(shown);
    readOnly.protect();
    const shownStandIn = lua.keep();
    lua.pushKept(this.globals);
    readOnly.protect(shownStandIn);
    for (const [table, name] of [[this.globals, '_G'] as const, [shown, '__index'] as const]) {
      lua.pushKept(table);
      lua.pushCopy(-2);
      lua.setField(-2, name);
      lua.pop();
    }
    lua.replace(GLOBALS);
  }

  private runPrelude(coroutine: Reference, relayPause: LuaFunction): Reference {
    const { lua } = this;
    lua.load(PRELUDE, PRELUDE_NAME);
    lua.pushKept(this.globals);
    lua.pushKept(coroutine);
    lua.pushFunction(relayPause);
    lua.pushFunction(() =>
      lua.giveBoolean(lua.type(1) === LuaType.FUNCTION && !lua.api.lua_iscfunction(lua.thread, 1)),
    );
    lua.call(4, 1);
    return lua.keep();
  }
}

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}
