/*
 * One Lua state, and the running of one function at a time in it.
 *
 * Node can't serve sockets from inside a hook, as Redis does. So a function runs as a coroutine, and a hook makes it
 * yield when its time is up; the caller lets the event loop turn and resumes it. Where Lua can't yield (in a
 * metamethod, an iterator, a callback of `table.sort`), the hook eventually throws, and the state is given up.
 */
import type { Args } from '../protocol/args';
import { monotonicNow } from '../support/real-time';
import type { TimeLimit } from './libraries/patterns';
import type { Pointer } from './lua/api';
import { Lua, type Reference } from './lua/lua';
import { Overrun } from './overrun';
import { type Opener, Sandbox } from './sandbox';

const INSTRUCTIONS_PER_HOOK = 5000;
/** How long past its limit a function is given to reach a point where it can yield, which spares the state. */
const GRACE_MS = 100;
/** WebAssembly memory never shrinks, so a state that is mostly this much spare room is replaced. */
const MAX_SPARE_BYTES = 128 << 20;
const HOOK_ON_COUNT = 8;
const YIELDED = 1;
const GC_COLLECT = 2;
const GC_KILOBYTES = 3;

export type Outcome = 'returned' | 'failed' | 'paused';

export class Interpreter implements TimeLimit {
  readonly lua = new Lua();
  readonly sandbox: Sandbox;
  private readonly mainThread = this.lua.thread;
  private scriptThread: Pointer = 0;
  private scriptThreadReference: Reference | undefined = undefined;
  private isBroken = false;
  private isPausing = false;
  private heapBytesChecked = MAX_SPARE_BYTES;
  /** Monotonic times. */
  private pauseAt = Number.POSITIVE_INFINITY;
  private abortAt = Number.POSITIVE_INFINITY;

  constructor(openRedis: Opener, freshSeed: () => number) {
    const { lua } = this;
    this.sandbox = new Sandbox(lua, { openRedis, freshSeed, limit: this, relayPause: () => this.relayPause() });
    const hook = lua.machine.pointerTo('lua_Hook', (thread) => this.checkTime(thread));
    lua.api.lua_sethook(this.mainThread, hook, HOOK_ON_COUNT, INSTRUCTIONS_PER_HOOK);
    this.replaceScriptThread();
  }

  /** Once false, it must be replaced. */
  get isUsable(): boolean {
    return !this.isBroken && !this.sandbox.isSpoiled;
  }

  get usedBytes(): number {
    return this.isBroken ? 0 : this.lua.api.lua_gc(this.mainThread, GC_KILOBYTES, 0) * 1024;
  }

  get millisecondsLeft(): number {
    return this.abortAt - monotonicNow();
  }

  abort(): never {
    throw new Overrun();
  }

  /** For when an exception has passed through Lua. */
  giveUp(): void {
    this.isBroken = true;
  }

  /** Gives the compiled function, or the syntax error. */
  compile(source: string, name: string): Reference | string {
    const { lua } = this;
    if (lua.load(source, name)) return lua.keep();
    const problem = lua.text(-1);
    lua.pop();
    return problem;
  }

  /** Readies a function to be started by `resume`. Push its arguments after this. */
  prepare(compiled: Reference): void {
    this.sandbox.reset();
    this.lua.pushKept(compiled);
  }

  /** Pushes the next `count` arguments, as a table. */
  pushList(args: Args, count: number): void {
    const { lua } = this;
    lua.pushTable(count);
    for (let item = 1; item <= count; item++) {
      lua.pushBytes(args.next());
      lua.setItem(-2, item);
    }
  }

  /** Runs until the function ends or `pauseAt` comes. A result is then at index 1, and an error on top. */
  resume(argumentCount: number, pauseAt: number, abortAt: number): Outcome {
    const { lua } = this;
    this.pauseAt = Math.min(pauseAt, abortAt);
    this.abortAt = abortAt;
    this.isPausing = false;
    const status = lua.api.lua_resume(this.scriptThread, argumentCount);
    if (status === 0) return 'returned';
    if (status === YIELDED && this.isPausing) return 'paused';
    if (status === YIELDED) lua.pushText('attempt to yield across metamethod/C-call boundary');
    return 'failed';
  }

  /** Where a function that failed or paused had got to, such as `@user_script:3`. */
  position(): string | undefined {
    for (const { source, line } of this.lua.frames()) {
      // Lua names C functions and tail calls with a leading =. A pause at the first instruction has no line yet.
      if (!source.startsWith('=')) return `${source}:${Math.max(1, line)}`;
    }
    return undefined;
  }

  /** Clears up after a function, whose last outcome this was. */
  finish(outcome: Outcome): void {
    if (this.isBroken) return;
    if (outcome === 'returned') this.lua.top = 0;
    else this.replaceScriptThread();
    if (this.lua.machine.heap.length > this.heapBytesChecked) this.checkSpareRoom();
  }

  private checkSpareRoom(): void {
    this.heapBytesChecked = this.lua.machine.heap.length;
    this.lua.api.lua_gc(this.mainThread, GC_COLLECT, 0);
    if (this.heapBytesChecked > 2 * this.usedBytes + MAX_SPARE_BYTES) this.giveUp();
  }

  /** A coroutine that failed or was left halfway can't be used again. */
  private replaceScriptThread(): void {
    const { lua } = this;
    this.pauseAt = this.abortAt = Number.POSITIVE_INFINITY;
    lua.thread = this.mainThread;
    if (this.scriptThreadReference !== undefined) lua.release(this.scriptThreadReference);
    lua.pushKept(this.sandbox.announceThread);
    this.scriptThread = lua.api.lua_newthread(this.mainThread);
    lua.pushCopy(-1);
    this.scriptThreadReference = lua.keep();
    lua.call(1, 0);
    lua.thread = this.scriptThread;
  }

  private checkTime(thread: Pointer): void {
    const now = monotonicNow();
    if (now < this.pauseAt) return;
    if (now > this.abortAt + GRACE_MS) this.abort();
    if (!this.lua.canYield(thread)) return;
    this.isPausing = true;
    this.lua.api.lua_yield(thread, 0);
  }

  private relayPause(): number {
    const { lua } = this;
    if (!this.isPausing) return lua.giveBoolean(false);
    if (lua.canYield(lua.thread)) return lua.api.lua_yield(lua.thread, 0);
    this.isPausing = false;
    return lua.giveBoolean(true);
  }
}
