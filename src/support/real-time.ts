/*
 * Timers and time that a test runner's fakes don't reach, since those must not stop the server. Binding once defeats
 * fakes installed later. Those installed already are of two kinds: vitest and Jest use @sinonjs/fake-timers, whose fakes
 * lead back to what they replaced, while node:test's don't, and have to be worked around.
 */
import { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import timers from 'node:timers';
import { scheduler } from 'node:timers/promises';
import { promisify } from 'node:util';

interface BorrowedImmediate {
  cancel(): void;
}

function unfaked<Original extends object>(name: string, current: Original): Original {
  const { clock } = current as { clock?: Record<string, Original | undefined> };
  return clock?.[`_${name}`] ?? current;
}

/** Node's own timer functions have a promise form, and node:test's mocks of them don't. */
function unmocked<Schedule extends object>(name: string, current: Schedule): Schedule | undefined {
  const schedule = unfaked(name, current);
  return promisify.custom in schedule ? schedule : undefined;
}

/** A socket's idle timer is a real one, and needs no connection. */
function borrowTimeout(callback: () => void, milliseconds: number): NodeJS.Timeout {
  const socket = new Socket().setTimeout(Math.max(milliseconds, 1), callback);
  const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'timeout');
  if (key === undefined) throw new Error('import Respite before calling mock.timers.enable()');
  return (Reflect.get(socket, key) as NodeJS.Timeout).ref();
}

function borrowImmediate(callback: () => void): BorrowedImmediate {
  let isCancelled = false;
  void scheduler.yield().then(() => isCancelled || callback());
  return {
    cancel(): void {
      isCancelled = true;
    },
  };
}

export const setTimeout: (callback: () => void, milliseconds: number) => NodeJS.Timeout =
  unmocked('setTimeout', timers.setTimeout) ?? borrowTimeout;

/** For the standalone server only: node:test's mock of it isn't worked around. */
export const setInterval = unfaked('setInterval', timers.setInterval);

export function clearTimeout(timer: NodeJS.Timeout | undefined): void {
  timer?.close();
}

export type ImmediateHandle = NodeJS.Immediate | BorrowedImmediate;

export const setImmediate: (callback: () => void) => ImmediateHandle =
  unmocked('setImmediate', timers.setImmediate) ?? borrowImmediate;

const clearRealImmediate = unfaked('clearImmediate', timers.clearImmediate);

export function clearImmediate(immediate: ImmediateHandle | undefined): void {
  if (immediate !== undefined && 'cancel' in immediate) immediate.cancel();
  else clearRealImmediate(immediate);
}

/** Milliseconds since the process began. For measuring work; anything a client can observe uses the Clock. */
export const monotonicNow: () => number = performance.now.bind(performance);

/** The wall-clock time at which `monotonicNow` was zero. */
export const MONOTONIC_ORIGIN: number = performance.timeOrigin;

export const wallClockNow: () => number =
  'isMock' in Date ? () => Math.floor(MONOTONIC_ORIGIN + monotonicNow()) : unfaked('Date', Date).now;

/** Resolves once the event loop has served whatever is ready. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
