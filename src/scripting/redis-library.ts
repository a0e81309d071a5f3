import type { Engine } from '../engine/engine';
import { Destinations } from '../keyspace/change-feed';
import { Bytes, decodeUtf8 } from '../support/bytes';
import { pushError, pushReply } from './from-reply';
import { type Lua, LuaType } from './lua/lua';
import { LuaRequest } from './request';
import type { ScriptRun } from './script-run';
import { sha1 } from './sha-cache';

export type RedisLibraryParts = Pick<Engine, 'config' | 'commands' | 'journal' | 'log'>;

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn'] as const;

/** Raises an error the way the `redis` functions do: as a table, with no position. */
export function raiseError(lua: Lua, message: string): never {
  pushError(lua, `ERR ${message}`);
  return lua.raiseTop();
}

/** The part of `redis` that is there even while a function library loads. */
export function openRedisBasics(lua: Lua, engine: Pick<Engine, 'log' | 'config'>): void {
  const { release } = engine.config;
  if (release.has('7.0')) {
    const versionNumber = release.version.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
    lua.setTexts({ REDIS_VERSION: release.version });
    lua.setNumbers({ REDIS_VERSION_NUM: versionNumber });
  }
  lua.setNumbers({ LOG_DEBUG: 0, LOG_VERBOSE: 1, LOG_NOTICE: 2, LOG_WARNING: 3 });
  lua.setFunctions({
    log() {
      if (lua.top < 2) raiseError(lua, 'redis.log() requires two arguments or more.');
      if (!lua.isNumeric(1)) raiseError(lua, 'First argument must be a number (log level).');
      const level = LOG_LEVELS[Math.trunc(lua.number(1))] ?? raiseError(lua, 'Invalid log level.');
      const words: string[] = [];
      for (let argument = 2; argument <= lua.top; argument++) if (lua.isText(argument)) words.push(lua.text(argument));
      engine.log[level]({ text: decodeUtf8(words.join(' ')) }, 'A script logged');
      return 0;
    },
  });
}

export function openRedis(lua: Lua, engine: RedisLibraryParts, currentRun: () => ScriptRun): void {
  const request = new LuaRequest(lua);
  const call = (): boolean => {
    const problem = request.read();
    if (problem !== undefined) {
      pushError(lua, `ERR ${problem}`);
      return false;
    }
    const reply = currentRun().call(request.args);
    const succeeded = !reply.isError;
    pushReply(lua, reply);
    return succeeded;
  };
  openRedisBasics(lua, engine);
  lua.setNumbers({ REPL_NONE: 0, REPL_AOF: Destinations.FILE, REPL_ALL: Destinations.EVERYWHERE });
  lua.setNumbers({ REPL_SLAVE: Destinations.REPLICAS, REPL_REPLICA: Destinations.REPLICAS });
  lua.setFunctions({
    call: () => (call() ? 1 : lua.raiseTop()),
    pcall() {
      call();
      return 1;
    },
    error_reply: () => replyTable(lua, (text) => pushError(lua, withErrorCode(text))),
    status_reply: () =>
      replyTable(lua, (ok) => {
        lua.pushTable();
        lua.setTexts({ ok });
      }),
    sha1hex() {
      if (lua.top !== 1) raiseError(lua, 'wrong number of arguments');
      return lua.giveText(sha1(lua.isText(1) ? lua.bytes(1) : Bytes.empty()));
    },
    setresp() {
      if (lua.top !== 1) raiseError(lua, 'redis.setresp() requires one argument.');
      const protocol = Math.trunc(lua.number(1));
      if (protocol !== 2 && protocol !== 3) raiseError(lua, 'RESP version must be 2 or 3.');
      currentRun().client.reply.protocol = protocol;
      return 0;
    },
    set_repl() {
      if (lua.top !== 1) raiseError(lua, 'redis.set_repl() requires one argument.');
      const destinations = Math.trunc(lua.number(1));
      if (!(destinations >= 0 && destinations <= Destinations.EVERYWHERE)) {
        raiseError(lua, 'Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.');
      }
      engine.journal.destinations = destinations;
      return 0;
    },
    acl_check_cmd() {
      const problem = request.read();
      if (problem !== undefined) raiseError(lua, problem);
      const command = engine.commands.resolve(request.args);
      if (command === undefined) raiseError(lua, 'Invalid command passed to redis.acl_check_cmd()');
      return lua.giveBoolean(currentRun().caller.user?.check(command, request.args) === undefined);
    },
    // Scripts always travel as their effects, and these three are all that Redis does outside its debugger.
    replicate_commands: () => lua.giveBoolean(true),
    breakpoint: () => lua.giveBoolean(false),
    debug: () => 0,
  });
}

function replyTable(lua: Lua, push: (text: string) => void): number {
  if (lua.top === 1 && lua.type(1) === LuaType.STRING) push(lua.text(1));
  else pushError(lua, 'ERR wrong number or type of arguments');
  return 1;
}

/** The first word is taken for a code, if there is a second. */
function withErrorCode(text: string): string {
  const message = text.startsWith('-') ? text.slice(1) : text;
  return message.includes(' ') ? message : `ERR ${message}`;
}
