import { type Bytes, copyText } from '../../support/bytes';
import type { Pointer } from './api';
import { LuaType, REGISTRY, Stack } from './stack';

export { LuaType };

export const LUA_TYPE_NAMES = 'nil boolean userdata number string table function userdata thread'.split(' ');

export const GLOBALS = -10_002;
/** The running closure's first upvalue. */
export const UPVALUE = GLOBALS - 1;

/** The size of a `lua_Debug`, and offsets in it. */
const FRAME_BYTES = 100;
const FRAME_SOURCE = 16;
const FRAME_LINE = 20;

/** Names a value that has been put out of the collector's reach. */
export type Reference = number;

const SCRATCH_BYTES = 64 * 1024;

/** Takes its arguments from the stack, pushes its results, and returns how many there are. */
export type LuaFunction = (lua: Lua) => number;

/** A Lua state, seen through its stack. Strings are bytes, one to a character, and tables are accessed raw. */
export class Lua extends Stack {
  /** Strings pass through here on their way in. A longer one gets a block of its own, which stays for the next. */
  private scratch = this.api.malloc(SCRATCH_BYTES);
  private scratchBytes = SCRATCH_BYTES;
  private readonly frame = this.api.malloc(FRAME_BYTES);
  /** Field names are few and constant, so each is made a Lua string only once. */
  private readonly names = new Map<string, Pointer>();

  isAbsent(index: number): boolean {
    return this.type(index) <= LuaType.NIL;
  }

  /** A string, or a number, which Lua takes for one. */
  isText(index: number): boolean {
    const type = this.type(index);
    return type === LuaType.STRING || type === LuaType.NUMBER;
  }

  isNumeric(index: number): boolean {
    return this.api.lua_isnumber(this.thread, index) !== 0;
  }

  boolean(index: number): boolean {
    return this.api.lua_toboolean(this.thread, index) !== 0;
  }

  text(index: number): string {
    return this.bytes(index).toString();
  }

  /** What `#` gives. */
  length(index: number): number {
    return this.api.lua_objlen(this.thread, index);
  }

  /** The `check` methods read an argument, or raise Lua's usual error about it. */
  checkNumber(argument: number): number {
    return this.api.luaL_checknumber(this.thread, argument);
  }

  checkBytes(argument: number): Bytes {
    this.api.luaL_checklstring(this.thread, argument, 0);
    return this.bytes(argument);
  }

  optionalInteger(argument: number, otherwise: number): number {
    return this.isAbsent(argument) ? otherwise : Math.trunc(this.checkNumber(argument));
  }

  /** The `give` methods push a LuaFunction's one result, and return that count. */
  giveNumber(value: number): number {
    this.pushNumber(value);
    return 1;
  }

  giveText(text: string): number {
    this.pushText(text);
    return 1;
  }

  giveBoolean(value: boolean): number {
    this.pushBoolean(value);
    return 1;
  }

  /** cjson's null, which unlike nil can be kept in a table. */
  pushNull(): void {
    this.api.lua_pushlightuserdata(this.thread, 0);
  }

  pushText(text: string): void {
    this.api.lua_pushlstring(this.thread, this.cString(text), text.length);
  }

  /** A quicker `pushText`, for a constant. */
  pushName(name: string): void {
    this.pushString(this.stringFor(name));
  }

  pushBytes(bytes: Bytes): void {
    if (bytes.buffer === this.machine.heap) {
      this.api.lua_pushlstring(this.thread, bytes.start, bytes.length);
      return;
    }
    const block = this.scratchFor(bytes.length);
    bytes.copyTo(this.machine.heap, block);
    this.api.lua_pushlstring(this.thread, block, bytes.length);
  }

  pushTable(items = 0, fields = 0): void {
    this.api.lua_createtable(this.thread, items, fields);
  }

  /** Each call takes a slot in the machine for good, so it is for setting up. */
  pointerTo(callback: LuaFunction): Pointer {
    return this.machine.pointerTo('lua_CFunction', (thread) => {
      const outer = this.thread;
      this.thread = thread;
      try {
        return callback(this);
      } finally {
        this.thread = outer;
      }
    });
  }

  pushClosure(pointer: Pointer, upvalues = 0): void {
    this.api.lua_pushcclosure(this.thread, pointer, upvalues);
  }

  pushFunction(callback: LuaFunction): void {
    this.pushClosure(this.pointerTo(callback));
  }

  /** Puts `wrapper` around a C function. The original runs in the same frame, so its errors read as they did. */
  wrapField(table: number, name: string, wrapper: (original: () => number) => number): void {
    const { api } = this;
    this.getField(table, name);
    const body = api.__indirect_function_table.get(api.lua_tocfunction(this.thread, -1));
    const original = (): number => body(this.thread);
    let upvalues = 0;
    while (api.lua_getupvalue(this.thread, -1 - upvalues, upvalues + 1) !== 0) upvalues++;
    this.pushClosure(
      this.pointerTo(() => wrapper(original)),
      upvalues,
    );
    this.replace(-2);
    this.setField(afterPush(table), name);
  }

  /** Pops a value, to be fetched with `pushKept` until it is released. */
  keep(): Reference {
    return this.api.luaL_ref(this.thread, REGISTRY);
  }

  pushKept(reference: Reference): void {
    this.api.lua_rawgeti(this.thread, REGISTRY, reference);
  }

  release(reference: Reference): void {
    this.api.luaL_unref(this.thread, REGISTRY, reference);
  }

  /** Pops a value into another place on the stack. */
  replace(index: number): void {
    this.api.lua_replace(this.thread, index);
  }

  /** Pops a table, and makes it the metatable of another. */
  setMetatable(index: number): void {
    this.api.lua_setmetatable(this.thread, index);
  }

  call(parameters: number, results: number): void {
    this.api.lua_call(this.thread, parameters, results);
  }

  /** The calls in progress, innermost first. */
  *frames(): Generator<{ source: string; line: number }> {
    const { api, frame } = this;
    for (let level = 0; api.lua_getstack(this.thread, level, frame) !== 0; level++) {
      api.lua_getinfo(this.thread, this.cString('Sl'), frame);
      const { heap } = this.machine;
      const source = heap.readInt32LE(frame + FRAME_SOURCE);
      yield {
        source: heap.toString('latin1', source, heap.indexOf(0, source)),
        line: heap.readInt32LE(frame + FRAME_LINE),
      };
    }
  }

  /** Like `setFunctions`. */
  setTexts(texts: Readonly<Record<string, string>>): void {
    for (const [name, text] of Object.entries(texts)) {
      this.pushText(text);
      this.setField(-2, name);
    }
  }

  setNumbers(numbers: Readonly<Record<string, number>>): void {
    for (const [name, value] of Object.entries(numbers)) {
      this.pushNumber(value);
      this.setField(-2, name);
    }
  }

  /** `table[name]`, if that is a string. */
  textField(table: number, name: string): string | undefined {
    const text = this.getField(table, name) === LuaType.STRING ? this.text(-1) : undefined;
    this.pop();
    return text;
  }

  /** Sets functions as fields of the table on top. */
  setFunctions(functions: Readonly<Record<string, LuaFunction>>): void {
    for (const [name, callback] of Object.entries(functions)) {
      this.pushFunction(callback);
      this.setField(-2, name);
    }
  }

  /** Pushes `table[name]`, and returns its type. */
  getField(table: number, name: string): number {
    return this.getByString(this.address(table), this.stringFor(name));
  }

  /** Pops a value into `table[name]`. */
  setField(table: number, name: string): void {
    this.pushName(name);
    this.api.lua_insert(this.thread, -2);
    this.setPair(afterPush(table));
  }

  /** Pops a value and, below it, its key. */
  setPair(table: number): void {
    this.api.lua_rawset(this.thread, table);
  }

  /** Pops a key, and pushes the next key and its value. False, with nothing pushed, at the end. */
  next(table: number): boolean {
    return this.api.lua_next(this.thread, table) !== 0;
  }

  /** Compiles a chunk and pushes it. If it can't, it pushes the error and returns false. */
  load(source: string, name: string): boolean {
    const text = withoutBytecodeMark(source);
    const block = this.cString(`${name}\0${text}`);
    return this.api.luaL_loadbuffer(this.thread, block + name.length + 1, text.length, block) === 0;
  }

  /** Raises an error that begins, as Lua's own do, with the position of the call. */
  raise(message: string): never {
    this.api.luaL_where(this.thread, 1);
    this.pushText(message);
    this.api.lua_concat(this.thread, 2);
    return this.raiseTop();
  }

  raiseTop(): never {
    return this.api.lua_error(this.thread);
  }

  raiseAbout(argument: number, message: string): never {
    return this.api.luaL_argerror(this.thread, argument, this.cString(message));
  }

  /** Valid until the next string is passed in. */
  cString(text: string): Pointer {
    const block = this.scratchFor(text.length + 1);
    const { heap } = this.machine;
    copyText(text, heap, block);
    heap[block + text.length] = 0;
    return block;
  }

  private stringFor(name: string): Pointer {
    return this.names.get(name) ?? this.addName(name);
  }

  private addName(name: string): Pointer {
    this.pushText(name);
    const string = this.objectAt(-1);
    this.keep();
    this.names.set(name, string);
    return string;
  }

  private scratchFor(bytes: number): Pointer {
    if (bytes > this.scratchBytes) {
      const block = this.api.malloc(bytes) || this.raise('not enough memory');
      this.api.free(this.scratch);
      this.scratch = block;
      this.scratchBytes = bytes;
    }
    return this.scratch;
  }
}

/** Where a stack index points once one more value has been pushed. */
function afterPush(index: number): number {
  return index < 0 && index > REGISTRY ? index - 1 : index;
}

/** Lua trusts bytecode, which it knows by its first byte. After a space, that byte is a syntax error instead. */
export function withoutBytecodeMark(source: string): string {
  return source.startsWith('\x1b') ? ` ${source}` : source;
}
