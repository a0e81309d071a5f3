import type { Protocol, Reply } from '../protocol/reply';
import { excerpt } from '../support/errors';
import { toLong } from './libraries/c-integers';
import { countPairs } from './libraries/tables';
import { type Lua, LuaType } from './lua/lua';

/** A table may hold itself. This is half of Redis's depth, which JavaScript's stack might not reach. */
const MAX_DEPTH = 1000;

export interface ScriptError {
  readonly message: string;
  /** It is a command's error, which the statistics have seen already. */
  readonly isCounted: boolean;
}

/** What a script's result is written to. */
export interface Recipient {
  readonly reply: Reply;
  /** What the script chose with `redis.setresp`, which decides what its booleans mean. */
  readonly scriptProtocol: Protocol;
  replyWithError(error: ScriptError): void;
}

/** Reads the value on top of the stack as an error table, if it is one. */
export function readError(lua: Lua): ScriptError | undefined {
  const message = lua.type(-1) === LuaType.TABLE ? lua.textField(-1, 'err') : undefined;
  if (message === undefined) return undefined;
  lua.getField(-1, 'ignore_error_stats_update');
  const isCounted = lua.boolean(-1);
  lua.pop();
  return { message: excerpt(message), isCounted };
}

/** Writes the value on top of the stack as a reply, and pops it. */
export function writeValue(lua: Lua, to: Recipient, depth = 0): void {
  const { reply } = to;
  const type = lua.type(-1);
  if (type === LuaType.STRING) reply.bulk(lua.bytes(-1));
  else if (type === LuaType.NUMBER) reply.integer(toLong(lua.number(-1)));
  else if (type === LuaType.TABLE) writeTable(lua, to, depth + 1);
  else if (type === LuaType.BOOLEAN && (to.scriptProtocol === 3 || lua.boolean(-1))) writeBoolean(lua, to);
  else reply.null();
  lua.pop();
}

function writeBoolean(lua: Lua, { reply, scriptProtocol }: Recipient): void {
  if (scriptProtocol === 3) reply.boolean(lua.boolean(-1));
  else reply.integer(1);
}

type Writer = (lua: Lua, to: Recipient, depth: number) => unknown;

/** The fields that make a table something other than an array, in order of precedence. A writer declines by returning false. */
const SPECIAL_FIELDS: readonly (readonly [name: string, type: number, write: Writer])[] = [
  ['ok', LuaType.STRING, (lua, { reply }) => reply.status(excerpt(lua.text(-1)))],
  ['double', LuaType.NUMBER, (lua, { reply }) => reply.double(lua.number(-1))],
  ['big_number', LuaType.STRING, (lua, { reply }) => reply.bigNumber(lua.text(-1))],
  ['verbatim_string', LuaType.TABLE, writeVerbatim],
  ['map', LuaType.TABLE, (lua, to, depth) => writePairs(lua, to, depth, 'map')],
  ['set', LuaType.TABLE, (lua, to, depth) => writePairs(lua, to, depth, 'set')],
];

function writeTable(lua: Lua, to: Recipient, depth: number): void {
  const isTooDeep = depth > MAX_DEPTH || !lua.reserve(5);
  const error = isTooDeep ? { message: 'ERR reached lua stack limit', isCounted: false } : readError(lua);
  if (error !== undefined) {
    to.replyWithError(error);
    return;
  }
  for (const [name, type, write] of SPECIAL_FIELDS) {
    const isWritten = lua.getField(-1, name) === type && write(lua, to, depth) !== false;
    lua.pop();
    if (isWritten) return;
  }
  let length = 0;
  for (; lua.getItem(-1, length + 1) !== LuaType.NIL; length++) lua.pop();
  lua.pop();
  to.reply.array(length);
  for (let item = 1; item <= length; item++) {
    lua.getItem(-1, item);
    writeValue(lua, to, depth);
  }
}

function writeVerbatim(lua: Lua, { reply }: Recipient): boolean {
  const format = lua.textField(-1, 'format');
  const text = lua.textField(-1, 'string');
  if (format === undefined || text === undefined) return false;
  reply.verbatim(text, excerpt(format, 3).padEnd(3));
  return true;
}

function writePairs(lua: Lua, to: Recipient, depth: number, kind: 'map' | 'set'): void {
  to.reply[kind](countPairs(lua));
  for (lua.pushNil(); lua.next(-2); ) {
    lua.pushCopy(-2);
    writeValue(lua, to, depth);
    if (kind === 'map') writeValue(lua, to, depth);
    else lua.pop();
  }
}
