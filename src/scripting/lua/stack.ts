/*
 * The commonest operations on the stack and on tables, done on Lua's memory directly: a call into WebAssembly costs
 * more than they do, and a script makes dozens for each command.
 */
import { Bytes } from '../../support/bytes';
import type { LuaApi, Pointer } from './api';
import { BLACK, CallInfo, LuaString, State, Table, TableNode, Value } from './layout';
import { Machine } from './machine';

export const LuaType = {
  NONE: -1,
  NIL: 0,
  BOOLEAN: 1,
  LIGHT_USERDATA: 2,
  NUMBER: 3,
  STRING: 4,
  TABLE: 5,
  FUNCTION: 6,
  USERDATA: 7,
  THREAD: 8,
} as const;

/** This index and those below it name special tables, not places on the stack. */
export const REGISTRY = -10_000;

/** The most values that a C function may have on the stack. */
const MAX_C_STACK = 8000;

export class Stack {
  readonly machine = new Machine();
  readonly api: LuaApi = this.machine.api;
  /** The thread whose stack the methods work on: inside a LuaFunction, the one that called it. */
  thread: Pointer = this.api.luaL_newstate();

  get top(): number {
    return (this.word(this.thread + State.TOP) - this.word(this.thread + State.BASE)) / Value.SIZE;
  }

  set top(index: number) {
    const excess = this.top - index;
    if (excess >= 0) this.pop(excess);
    else this.api.lua_settop(this.thread, index);
  }

  /** A function may push 20 values without asking. False if there is no room for `count` more. */
  reserve(count: number): boolean {
    const limit = this.word(this.word(this.thread + State.CALL_INFO) + CallInfo.LIMIT);
    const hasRoom = this.word(this.thread + State.TOP) + count * Value.SIZE <= limit && this.top + count <= MAX_C_STACK;
    return hasRoom || this.api.lua_checkstack(this.thread, count) !== 0;
  }

  pop(count = 1): void {
    this.machine.words[(this.thread + State.TOP) >> 2] -= count * Value.SIZE;
  }

  type(index: number): number {
    const value = this.valueAt(index);
    return value < this.word(this.thread + State.TOP) ? this.word(value + Value.TYPE) : LuaType.NONE;
  }

  number(index: number): number {
    if (this.type(index) === LuaType.NUMBER) return this.machine.doubles[this.valueAt(index) >> 3];
    return this.api.lua_tonumber(this.thread, index);
  }

  /** Identifies a table or a function. */
  address(index: number): Pointer {
    if (index > REGISTRY && this.type(index) === LuaType.TABLE) return this.objectAt(index);
    return this.api.lua_topointer(this.thread, index);
  }

  /** Points `view` at a string, or at a number after turning it into one. It lasts until Lua next allocates. */
  bytes(index: number, view: Bytes = Bytes.empty()): Bytes {
    if (this.type(index) !== LuaType.STRING) this.api.lua_tolstring(this.thread, index, 0);
    const string = this.objectAt(index);
    const start = string + LuaString.BYTES;
    return view.point(this.machine.heap, start, start + this.word(string + LuaString.LENGTH));
  }

  pushNil(): void {
    this.push(LuaType.NIL);
  }

  pushBoolean(value: boolean): void {
    this.machine.words[this.push(LuaType.BOOLEAN) >> 2] = value ? 1 : 0;
  }

  pushNumber(value: number): void {
    this.machine.doubles[this.push(LuaType.NUMBER) >> 3] = value;
  }

  pushCopy(index: number): void {
    this.api.lua_pushvalue(this.thread, index);
  }

  /** Pushes `table[item]`, and returns its type. */
  getItem(table: number, item: number): number {
    const slot = this.arraySlot(this.address(table), item);
    if (slot !== 0) this.copy(slot, this.push(LuaType.NIL));
    else this.api.lua_rawgeti(this.thread, table, item);
    return this.type(-1);
  }

  /** Pops a value into `table[item]`. */
  setItem(table: number, item: number): void {
    const address = this.address(table);
    const slot = this.arraySlot(address, item);
    if (slot === 0 || this.machine.heap[address + Table.COLOUR] & BLACK) {
      this.api.lua_rawseti(this.thread, table, item);
      return;
    }
    this.copy(this.valueAt(-1), slot);
    this.pop();
  }

  /** Lua 5.1 can't yield across a C function, and has no way to ask but to look. */
  canYield(thread: Pointer): boolean {
    const { heap } = this.machine;
    return heap.readUInt16LE(thread + State.C_CALLS) <= heap.readUInt16LE(thread + State.C_CALLS_AT_RESUME);
  }

  /** The string, table or function that a place on the stack refers to. */
  protected objectAt(index: number): Pointer {
    return this.word(this.valueAt(index));
  }

  protected pushString(string: Pointer): void {
    this.machine.words[this.push(LuaType.STRING) >> 2] = string;
  }

  /** Pushes `table[string]`, and returns its type. */
  protected getByString(table: Pointer, string: Pointer): number {
    const mask = (1 << this.machine.heap[table + Table.LOG_OF_NODE_COUNT]) - 1;
    const result = this.push(LuaType.NIL);
    let node = this.word(table + Table.NODES) + (this.word(string + LuaString.HASH) & mask) * TableNode.SIZE;
    for (; node !== 0; node = this.word(node + TableNode.NEXT)) {
      const key = node + TableNode.KEY;
      if (this.word(key) !== string || this.word(key + Value.TYPE) !== LuaType.STRING) continue;
      this.copy(node, result);
      break;
    }
    return this.word(result + Value.TYPE);
  }

  /** Where an item is in a table's array, or 0 if the array doesn't reach it. */
  private arraySlot(table: Pointer, item: number): Pointer {
    if (item < 1 || item > this.word(table + Table.ARRAY_LENGTH)) return 0;
    return this.word(table + Table.ARRAY) + (item - 1) * Value.SIZE;
  }

  /** Returns the new value's address. */
  private push(type: number): Pointer {
    const { words } = this.machine;
    const value = this.word(this.thread + State.TOP);
    words[(value + Value.TYPE) >> 2] = type;
    words[(this.thread + State.TOP) >> 2] = value + Value.SIZE;
    return value;
  }

  private copy(source: Pointer, target: Pointer): void {
    const { words } = this.machine;
    words[target >> 2] = words[source >> 2];
    words[(target >> 2) + 1] = words[(source >> 2) + 1];
    words[(target + Value.TYPE) >> 2] = words[(source + Value.TYPE) >> 2];
  }

  private valueAt(index: number): Pointer {
    if (index < 0) return this.word(this.thread + State.TOP) + index * Value.SIZE;
    return this.word(this.thread + State.BASE) + (index - 1) * Value.SIZE;
  }

  private word(address: Pointer): number {
    return this.machine.words[address >> 2];
  }
}
