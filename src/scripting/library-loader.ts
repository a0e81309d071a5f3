import type { Engine } from '../engine/engine';
import { fail } from '../support/errors';
import { monotonicNow } from '../support/real-time';
import { findScriptFlag, type ScriptFlag, splitShebang } from './flags';
import type { Interpreter } from './interpreter';
import { type Lua, LuaType, type Reference } from './lua/lua';
import { Overrun } from './overrun';
import { openRedisBasics, raiseError } from './redis-library';
import { describeCrash, errorOf } from './runner';
import type { Runnable } from './script-run';

const LOAD_LIMIT_MS = 500;
const TIMEOUT = 'ERR FUNCTION LOAD timeout';
const NAME = /^\w+$/;
const BAD_NAME =
  'Library names can only contain letters, numbers, or underscores(_) and must be at least one character long';

export interface LibraryFunction extends Runnable {
  readonly flags: ReadonlySet<ScriptFlag>;
  readonly description: string | undefined;
}

export interface Library {
  readonly name: string;
  readonly code: string;
  readonly functions: readonly LibraryFunction[];
}

/** Reads a library's first line. */
export function parseLibrary(code: string): { name: string; body: string } {
  if (!code.startsWith('#!')) fail('ERR Missing library metadata');
  const { engine, options, body } = splitShebang(code, 'ERR Invalid library metadata');
  let name: string | undefined;
  for (const option of options) {
    if (!/^name=/i.test(option)) fail(`ERR Invalid metadata value given: ${option}`);
    if (name !== undefined) fail('ERR Invalid metadata value, name argument was given multiple times');
    name = option.slice('name='.length);
  }
  if (name === undefined) fail('ERR Library name was not given');
  if (!NAME.test(name)) fail(`ERR ${BAD_NAME}`);
  if (engine.toLowerCase() !== 'lua') fail(`ERR Engine '${engine}' not found`);
  return { name, body };
}

/** Runs the code of libraries, which can do little but register functions. */
export class LibraryLoader {
  private readonly loadingGlobals: Reference;
  private registered: Map<string, LibraryFunction> | undefined = undefined;

  constructor(
    readonly interpreter: Interpreter,
    engine: Pick<Engine, 'log' | 'config'>,
  ) {
    this.loadingGlobals = interpreter.sandbox.makeBareGlobals((lua) => {
      openRedisBasics(lua, engine);
      lua.setFunctions({ register_function: () => this.register(lua) });
    });
  }

  load(code: string): Library {
    const { name, body } = parseLibrary(code);
    const registered = new Map<string, LibraryFunction>();
    this.registered = registered;
    let problem: string | undefined;
    try {
      problem = this.run(body);
    } catch (thrown) {
      this.interpreter.giveUp();
      problem = `ERR Error registering functions: ${thrown instanceof Overrun ? TIMEOUT : describeCrash(thrown)}`;
    }
    this.registered = undefined;
    const library = { name, code, functions: [...registered.values()] };
    if (problem === undefined && registered.size > 0) return library;
    unload(library);
    return fail(problem ?? 'ERR No functions registered');
  }

  /** Returns the error, if there is one. */
  private run(body: string): string | undefined {
    const { interpreter } = this;
    const { sandbox, lua } = interpreter;
    const chunk = interpreter.compile(body, '@user_function');
    if (typeof chunk === 'string') return `ERR Error compiling function: ${chunk}`;
    sandbox.expose(this.loadingGlobals);
    interpreter.prepare(chunk);
    lua.release(chunk);
    const limit = monotonicNow() + LOAD_LIMIT_MS;
    const outcome = interpreter.resume(0, limit, limit);
    const problem = outcome === 'failed' ? errorOf(interpreter).message : TIMEOUT;
    interpreter.finish(outcome);
    sandbox.expose(sandbox.globals);
    return outcome === 'returned' ? undefined : `ERR Error registering functions: ${problem}`;
  }

  private register(lua: Lua): number {
    const { registered, interpreter } = this;
    if (!registered) raiseError(lua, 'redis.register_function can only be called on FUNCTION LOAD command');
    if (lua.top < 1 || lua.top > 2) raiseError(lua, 'wrong number of arguments to redis.register_function');
    const registration = lua.top === 1 ? readNamed(lua) : readPositional(lua);
    const { name } = registration;
    if (!NAME.test(name)) raiseError(lua, BAD_NAME);
    if (registered.has(name)) raiseError(lua, 'Function already exists in the library');
    registered.set(name, { ...registration, kind: 'function', interpreter, compiled: lua.keep() });
    return 0;
  }
}

/** Lets Lua collect a library's functions. */
export function unload({ functions }: Library): void {
  for (const { interpreter, compiled } of functions) if (interpreter.isUsable) interpreter.lua.release(compiled);
}

/** Its readers leave the callback on top of the stack. */
type Registration = Pick<LibraryFunction, 'name' | 'description' | 'flags'>;

function readPositional(lua: Lua): Registration {
  if (!lua.isText(1)) raiseError(lua, 'first argument to redis.register_function must be a string');
  if (lua.type(2) !== LuaType.FUNCTION)
    raiseError(lua, 'second argument to redis.register_function must be a function');
  return { name: lua.text(1), description: undefined, flags: new Set() };
}

function readNamed(lua: Lua): Registration {
  if (lua.type(1) !== LuaType.TABLE) {
    const rule = 'is only applicable to Lua table (representing named arguments).';
    raiseError(lua, `calling redis.register_function with a single argument ${rule}`);
  }
  const mistyped = (name: string, type: string): never =>
    raiseError(lua, `${name} argument given to redis.register_function must be a ${type}`);
  const texts = new Map<string, string>();
  let flags = new Set<ScriptFlag>();
  lua.pushNil();
  for (lua.pushNil(); lua.next(1); lua.pop()) {
    if (lua.type(-2) !== LuaType.STRING)
      raiseError(lua, 'named argument key given to redis.register_function is not a string');
    const key = lua.text(-2).toLowerCase();
    if (key === 'function_name' || key === 'description') {
      texts.set(key, lua.isText(-1) ? lua.text(-1) : mistyped(key, 'string'));
    } else if (key === 'callback') {
      if (lua.type(-1) !== LuaType.FUNCTION) mistyped(key, 'function');
      lua.pushCopy(-1);
      lua.replace(2);
    } else if (key === 'flags') {
      flags = readFlags(lua);
    } else {
      raiseError(lua, 'unknown argument given to redis.register_function');
    }
  }
  const name =
    texts.get('function_name') ?? raiseError(lua, 'redis.register_function must get a function name argument');
  if (lua.type(2) === LuaType.NIL) raiseError(lua, 'redis.register_function must get a callback argument');
  return { name, description: texts.get('description'), flags };
}

function readFlags(lua: Lua): Set<ScriptFlag> {
  if (lua.type(-1) !== LuaType.TABLE) {
    raiseError(lua, 'flags argument to redis.register_function must be a table representing function flags');
  }
  const flags = new Set<ScriptFlag>();
  for (let item = 1; lua.getItem(-1, item) !== LuaType.NIL; item++) {
    flags.add(
      findScriptFlag(lua.isText(-1) ? lua.text(-1).toLowerCase() : '') ?? raiseError(lua, 'unknown flag given'),
    );
    lua.pop();
  }
  lua.pop();
  return flags;
}
