/** An address in the interpreter's memory, or of a C function. */
export type Pointer = number;

/** The parts of Lua's C API that we use, as the Lua 5.1 manual describes them, and the build's own few functions. */
export interface LuaApi {
  readonly memory: WebAssembly.Memory;
  readonly __indirect_function_table: WebAssembly.Table;
  __wasm_call_ctors(): void;
  emscripten_stack_init(): void;
  stackSave(): Pointer;
  stackRestore(stack: Pointer): void;
  setThrew(threw: number, value: number): void;
  malloc(bytes: number): Pointer;
  free(block: Pointer): void;

  luaL_newstate(): Pointer;
  luaL_loadbuffer(L: Pointer, source: Pointer, length: number, name: Pointer): number;
  luaL_ref(L: Pointer, table: number): number;
  luaL_unref(L: Pointer, table: number, reference: number): void;
  luaL_where(L: Pointer, level: number): void;
  luaL_argerror(L: Pointer, argument: number, message: Pointer): never;
  luaL_checklstring(L: Pointer, argument: number, length: Pointer): Pointer;
  luaL_checknumber(L: Pointer, argument: number): number;
  luaopen_base(L: Pointer): number;
  luaopen_table(L: Pointer): number;
  luaopen_string(L: Pointer): number;
  luaopen_math(L: Pointer): number;

  lua_settop(L: Pointer, index: number): void;
  lua_checkstack(L: Pointer, extra: number): number;
  lua_pushvalue(L: Pointer, index: number): void;
  lua_insert(L: Pointer, index: number): void;
  lua_replace(L: Pointer, index: number): void;
  lua_isnumber(L: Pointer, index: number): number;
  lua_iscfunction(L: Pointer, index: number): number;
  lua_tocfunction(L: Pointer, index: number): Pointer;
  lua_topointer(L: Pointer, index: number): Pointer;
  lua_getupvalue(L: Pointer, closure: number, upvalue: number): Pointer;
  lua_getmetatable(L: Pointer, index: number): number;
  lua_setmetatable(L: Pointer, index: number): number;
  lua_toboolean(L: Pointer, index: number): number;
  lua_tonumber(L: Pointer, index: number): number;
  lua_tolstring(L: Pointer, index: number, length: Pointer): Pointer;
  lua_objlen(L: Pointer, index: number): number;
  lua_pushlstring(L: Pointer, text: Pointer, length: number): void;
  lua_pushlightuserdata(L: Pointer, value: Pointer): void;
  lua_pushcclosure(L: Pointer, callback: Pointer, upvalues: number): void;
  lua_createtable(L: Pointer, items: number, fields: number): void;
  lua_rawgeti(L: Pointer, table: number, item: number): void;
  lua_rawset(L: Pointer, table: number): void;
  lua_rawseti(L: Pointer, table: number, item: number): void;
  lua_next(L: Pointer, table: number): number;
  lua_concat(L: Pointer, count: number): void;
  lua_call(L: Pointer, parameters: number, results: number): void;
  lua_newthread(L: Pointer): Pointer;
  lua_resume(L: Pointer, parameters: number): number;
  lua_yield(L: Pointer, results: number): number;
  lua_sethook(L: Pointer, hook: Pointer, mask: number, count: number): number;
  lua_getstack(L: Pointer, level: number, record: Pointer): number;
  lua_getinfo(L: Pointer, what: Pointer, record: Pointer): number;
  lua_gc(L: Pointer, what: number, data: number): number;
  lua_error(L: Pointer): never;
}
