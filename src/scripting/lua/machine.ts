/*
 * Lua 5.1, as the WebAssembly build in `wasmoon-lua5.1`, without that package's JavaScript.
 *
 * The module is given only what the interpreter needs: memory, and the two halves of setjmp and longjmp. Every import
 * that could reach a file, the environment or a process throws instead, so the sandbox doesn't rest on hiding Lua's
 * libraries alone. Starting it this way is also synchronous, as commands are.
 */
import { readFileSync } from 'node:fs';
import { busyBufferOver, NO_BYTES } from '../../support/bytes';
import { once } from '../../support/once';
import type { LuaApi, Pointer } from './api';

/** All of one interpreter's memory. An allocation that would pass this fails with Lua's own error. */
const MEMORY_LIMIT = 2 ** 30;
/** The build's own C stack is too small for the 200 nested calls that Lua allows, and nothing guards its end. */
const C_STACK_BYTES = 4 << 20;
const WASM_PAGE_BYTES = 1 << 16;

/** A longjmp, which is how Lua raises errors, travels as this exception. Nobody else may swallow it. */
const LONGJMP = Symbol('longjmp');

type Callback = (a: number, b: number) => number;

/** The build puts the file's bytes in a module, and requires that in place of this read, so that bundlers find them. */
const interpreter = once(
  () => new WebAssembly.Module(readFileSync(require.resolve('wasmoon-lua5.1/dist/liblua5.1.wasm'))),
);

/** Only WebAssembly functions can have a C pointer. These modules import one from JavaScript and export it again. */
const adapters = once(() => {
  const I32 = 0x7f;
  const adapter = (...type: number[]): WebAssembly.Module => {
    const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
    const types = [1, type.length + 2, 1, 0x60, ...type];
    const importOfF = [2, 7, 1, 1, 0x66, 1, 0x66, 0, 0];
    const exportOfF = [7, 5, 1, 1, 0x66, 0, 0];
    return new WebAssembly.Module(Uint8Array.from([...header, ...types, ...importOfF, ...exportOfF]));
  };
  return { lua_CFunction: adapter(1, I32, 1, I32), lua_Hook: adapter(2, I32, I32, 0) };
});

/** One instance of the interpreter. Any exception but LONGJMP leaves it in no state to be used again. */
export class Machine {
  readonly api: LuaApi;
  /** Views of the interpreter's memory. They are replaced whenever it grows, so don't keep one across a call. */
  heap = NO_BYTES;
  words = new Int32Array(0);
  doubles = new Float64Array(0);
  /** Reading the function table is slow. */
  private readonly callbacks: Callback[] = [];

  constructor() {
    const module = interpreter();
    const provided: Partial<Record<string, (...values: number[]) => unknown>> = {
      invoke_vii: (pointer, a, b) => this.invokeCatchingJumps(pointer, a, b),
      _emscripten_throw_longjmp: () => {
        throw LONGJMP;
      },
      emscripten_memcpy_js: (target, source, length) => void this.heap.copyWithin(target, source, source + length),
      emscripten_resize_heap: (bytes) => this.grow(bytes >>> 0),
      // The C library counts the environment as it starts. It is empty.
      environ_sizes_get: (count, size) => {
        this.heap.writeInt32LE(0, count);
        this.heap.writeInt32LE(0, size);
        return 0;
      },
      environ_get: () => 0,
    };
    const imports: Record<string, WebAssembly.ModuleImports> = {};
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      imports[from] = { ...imports[from], [name]: provided[name] ?? (() => refuse(name)) };
    }
    this.api = new WebAssembly.Instance(module, imports).exports as unknown as LuaApi;
    this.viewMemory();
    this.api.emscripten_stack_init();
    this.api.__wasm_call_ctors();
    this.api.stackRestore((this.api.malloc(C_STACK_BYTES) + C_STACK_BYTES) & ~15);
  }

  /** Makes a C function of a JavaScript one, for as long as the machine lives. */
  pointerTo(type: 'lua_CFunction' | 'lua_Hook', callback: (state: Pointer, record: Pointer) => unknown): Pointer {
    const table = this.api.__indirect_function_table;
    const pointer = table.grow(1);
    table.set(pointer, new WebAssembly.Instance(adapters()[type], { f: { f: callback } }).exports.f);
    return pointer;
  }

  private invokeCatchingJumps(pointer: Pointer, a: number, b: number): void {
    const { api, callbacks } = this;
    const stack = api.stackSave();
    callbacks[pointer] ??= api.__indirect_function_table.get(pointer);
    try {
      callbacks[pointer](a, b);
    } catch (thrown) {
      if (thrown !== LONGJMP) throw thrown;
      api.stackRestore(stack);
      api.setThrew(1, 0);
    }
  }

  private grow(bytes: number): boolean {
    if (bytes > MEMORY_LIMIT) return false;
    const { memory } = this.api;
    const roomy = Math.min(MEMORY_LIMIT, Math.max(bytes, this.heap.length * 1.25));
    memory.grow(Math.ceil((roomy - this.heap.length) / WASM_PAGE_BYTES));
    this.viewMemory();
    return true;
  }

  private viewMemory(): void {
    const { buffer } = this.api.memory;
    this.heap = busyBufferOver(buffer);
    this.words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
  }
}

function refuse(name: string): never {
  throw new Error(`Lua may not call ${name}`);
}
