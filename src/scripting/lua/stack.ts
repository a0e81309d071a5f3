/*
 * The commonest stack operations, done on Lua's memory directly: a call into WebAssembly costs more than they do, and
 * a script makes dozens for each command. The offsets are those of Lua 5.1's structures with 32-bit pointers.
 */
import { Bytes } from '../../support/bytes';
import type { LuaApi, Pointer } from './api';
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

/** In a `lua_State`: the ends of the frame's stack, how deep in C calls it is, and how deep it was when resumed. */
const TOP = 8;
const BASE = 12;
const C_CALLS = 52;
const C_CALLS_AT_RESUME = 54;
/** A `TValue` is eight bytes of number or pointer, and then its type. */
const VALUE_BYTES = 16;
const VALUE_TYPE = 8;
/** In a `TString`. */
const STRING_LENGTH = 12;
const STRING_BYTES = 16;

export class Stack {
  readonly machine = new Machine();
  readonly api: LuaApi = this.machine.api;
  /** The thread whose stack the methods work on: inside a LuaFunction, the one that called it. */
  thread: Pointer = this.api.luaL_newstate();

  get top(): number {
    return (this.word(this.thread + TOP) - this.word(this.thread + BASE)) / VALUE_BYTES;
  }

  set top(index: number) {
    this.api.lua_settop(this.thread, index);
  }

  pop(count = 1): void {
    this.machine.words[(this.thread + TOP) >> 2] -= count * VALUE_BYTES;
  }

  type(index: number): number {
    const value = this.valueAt(index);
    return value < this.word(this.thread + TOP) ? this.word(value + VALUE_TYPE) : LuaType.NONE;
  }

  /** Points `view` at a string, or at a number after turning it into one. It lasts until Lua next allocates. */
  bytes(index: number, view: Bytes = Bytes.empty()): Bytes {
    if (this.type(index) !== LuaType.STRING) this.api.lua_tolstring(this.thread, index, 0);
    const string = this.word(this.valueAt(index));
    return view.point(
      this.machine.heap,
      string + STRING_BYTES,
      string + STRING_BYTES + this.word(string + STRING_LENGTH),
    );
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

  /** Lua 5.1 can't yield across a C function, and has no way to ask but to look. */
  canYield(thread: Pointer): boolean {
    const { heap } = this.machine;
    return heap.readUInt16LE(thread + C_CALLS) <= heap.readUInt16LE(thread + C_CALLS_AT_RESUME);
  }

  /** Returns the new value's address. */
  private push(type: number): Pointer {
    const { words } = this.machine;
    const value = this.word(this.thread + TOP);
    words[(value + VALUE_TYPE) >> 2] = type;
    words[(this.thread + TOP) >> 2] = value + VALUE_BYTES;
    return value;
  }

  private valueAt(index: number): Pointer {
    if (index < 0) return this.word(this.thread + TOP) + index * VALUE_BYTES;
    return this.word(this.thread + BASE) + (index - 1) * VALUE_BYTES;
  }

  private word(address: Pointer): number {
    return this.machine.words[address >> 2];
  }
}
