import { performance } from 'node:perf_hooks';
import timers from 'node:timers';

// Bound once, so that a test runner that fakes the global timers later doesn't stop the server.
export const { setImmediate, clearImmediate, setTimeout, clearTimeout } = timers;

/** Milliseconds since the process began. For measuring work; anything a client can observe uses the Clock. */
export const monotonicNow: () => number = performance.now.bind(performance);

export const wallClockNow: () => number = Date.now;

/** The wall-clock time at which `monotonicNow` was zero. */
export const MONOTONIC_ORIGIN: number = performance.timeOrigin;

/** Resolves once the event loop has served whatever is ready. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
