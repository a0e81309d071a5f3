import type { CapturedReply } from '../protocol/captured-reply';
import { NULL_LENGTH, ReplyType } from '../protocol/reply';
import { parseDoubleLoosely } from '../support/numbers/double';
import type { Lua } from './lua/lua';

/** The most that one level of nesting puts on Lua's stack. */
const SLOTS_PER_LEVEL = 8;

/** Pushes the table that stands for an error. The message starts with its code. */
export function pushError(lua: Lua, message: string, isCounted = false): void {
  lua.pushTable(0, 2);
  lua.setTexts({ err: message });
  if (!isCounted) return;
  lua.pushBoolean(true);
  lua.setField(-2, 'ignore_error_stats_update');
}

/** Pushes the next value of a command's reply, as a script sees it. */
export function pushReply(lua: Lua, reply: CapturedReply): void {
  const type = reply.next();
  if (type === ReplyType.INTEGER) lua.pushNumber(Number(reply.int64));
  else if (reply.size === NULL_LENGTH) lua.pushBoolean(false);
  else if (type === ReplyType.BULK) lua.pushBytes(reply.text);
  else if (type === ReplyType.ARRAY) pushArray(lua, reply);
  else if (type === ReplyType.ERROR) pushError(lua, reply.text.toString(), true);
  else if (type === ReplyType.BOOLEAN) lua.pushBoolean(reply.text.is('T'));
  else if (type === ReplyType.NULL) lua.pushNil();
  else pushWrapped(lua, reply, type);
}

function pushArray(lua: Lua, reply: CapturedReply): void {
  const { size } = reply;
  lua.reserve(SLOTS_PER_LEVEL);
  lua.pushTable(size);
  for (let item = 1; item <= size; item++) {
    pushReply(lua, reply);
    lua.setItem(-2, item);
  }
}

/** Lua has no types for the rest, so each is a table with one field, whose name says what it holds. */
function pushWrapped(lua: Lua, reply: CapturedReply, type: ReplyType): void {
  lua.pushTable(0, 1);
  if (type === ReplyType.STATUS || type === ReplyType.BIG_NUMBER) {
    lua.pushName(type === ReplyType.STATUS ? 'ok' : 'big_number');
    lua.pushBytes(reply.text);
  } else if (type === ReplyType.DOUBLE) {
    lua.pushName('double');
    lua.pushNumber(parseDoubleLoosely(reply.text.toString()) ?? Number.NaN);
  } else if (type === ReplyType.VERBATIM) {
    const text = reply.text.toString();
    lua.pushName('verbatim_string');
    lua.pushTable();
    lua.setTexts({ string: text.slice('txt:'.length), format: text.slice(0, 'txt'.length) });
  } else {
    lua.pushName(type === ReplyType.MAP ? 'map' : 'set');
    pushPairs(lua, reply, type === ReplyType.MAP);
  }
  lua.setPair(-3);
}

/** A set's members are keys whose values are `true`. */
function pushPairs(lua: Lua, reply: CapturedReply, hasValues: boolean): void {
  lua.reserve(SLOTS_PER_LEVEL);
  lua.pushTable();
  for (let left = reply.size; left > 0; left--) {
    pushReply(lua, reply);
    if (hasValues) pushReply(lua, reply);
    else lua.pushBoolean(true);
    lua.setPair(-3);
  }
}
