/*
 * Redis patches Lua to mark tables read-only. With a stock Lua, each is an empty stand-in whose metatable reads from
 * the real table and refuses writes. The functions that bypass metatables are wrapped to keep up the pretence.
 */
import type { Pointer } from './lua/api';
import { GLOBALS, type Lua, LuaType, type Reference } from './lua/lua';

const READ_ONLY = 'Attempt to modify a readonly table';

export class ReadOnlyTables {
  /** By the address of each stand-in: the table it stands for. */
  private readonly contents = new Map<Pointer, Reference>();
  private readonly refuseWrite: Pointer;

  /** Call it while the thread's globals are still the real ones. */
  constructor(private readonly lua: Lua) {
    this.refuseWrite = lua.pointerTo(() => lua.raise(READ_ONLY));
    for (const name of ['next', 'rawget']) lua.wrapField(GLOBALS, name, (original) => this.seeingThrough(original));
    for (const name of ['rawset', 'setmetatable']) lua.wrapField(GLOBALS, name, (original) => this.guarding(original));
    lua.getField(GLOBALS, 'table');
    lua.wrapField(-1, 'insert', (original) => this.guarding(original));
    lua.pop();
    lua.getField(GLOBALS, 'next');
    const next = lua.keep();
    lua.wrapField(GLOBALS, 'pairs', (original) => {
      const count = original();
      if (this.contents.has(lua.address(1))) {
        lua.pushKept(next);
        lua.replace(-count - 1);
      }
      return count;
    });
  }

  /** Replaces the table on top with its stand-in. `getmetatable` gives scripts `shownMetatable`, or false. */
  protect(shownMetatable?: Reference): void {
    const { lua } = this;
    const table = lua.keep();
    lua.pushTable();
    lua.pushTable();
    lua.pushClosure(this.refuseWrite);
    lua.setField(-2, '__newindex');
    if (shownMetatable === undefined) lua.pushBoolean(false);
    else lua.pushKept(shownMetatable);
    lua.setField(-2, '__metatable');
    lua.setMetatable(-2);
    this.redirect(-1, table);
  }

  /** Makes a stand-in stand for another table. */
  redirect(standIn: number, table: Reference): void {
    const { lua } = this;
    this.contents.set(lua.address(standIn), table);
    lua.api.lua_getmetatable(lua.thread, standIn);
    lua.pushKept(table);
    lua.setField(-2, '__index');
    lua.pop();
  }

  private seeingThrough(original: () => number): number {
    const { lua } = this;
    const table = this.contents.get(lua.address(1));
    if (table !== undefined) {
      lua.pushKept(table);
      lua.replace(1);
    }
    return original();
  }

  private guarding(original: () => number): number {
    const { lua } = this;
    if (lua.type(1) === LuaType.TABLE && this.contents.has(lua.address(1))) {
      lua.pushText(READ_ONLY);
      lua.raiseTop();
    }
    return original();
  }
}
