import { performance } from 'node:perf_hooks';
import timers from 'node:timers';

/**
 * A test runner's fake timers must not stop the server. Binding once defeats those installed later. For those installed
 * already, vitest and Jest both use @sinonjs/fake-timers, whose fakes lead back to what they replaced.
 */
function unfaked<Original extends object>(name: string, current: Original): Original {
  const { clock } = current as { clock?: Record<string, Original | undefined> };
  return clock?.[`_${name}`] ?? current;
}

export const setImmediate = unfaked('setImmediate', timers.setImmediate);
export const clearImmediate = unfaked('clearImmediate', timers.clearImmediate);
export const setTimeout = unfaked('setTimeout', timers.setTimeout);
export const setInterval = unfaked('setInterval', timers.setInterval);
export const clearTimeout = unfaked('clearTimeout', timers.clearTimeout);

/** Milliseconds since the process began. For measuring work; anything a client can observe uses the Clock. */
export const monotonicNow: () => number = performance.now.bind(performance);

export const wallClockNow: () => number = unfaked('Date', Date).now;

/** The wall-clock time at which `monotonicNow` was zero. */
export const MONOTONIC_ORIGIN: number = performance.timeOrigin;

/** Resolves once the event loop has served whatever is ready. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
