import { type Clock, LATEST_TIME } from '../support/clock';

/** A server's time. When one of its methods returns, whatever fell due has happened and its events have fired. */
export interface ServerClock {
  /** Unix milliseconds. */
  now(): number;
  advance(milliseconds: number): void;
  /** Backwards too, though what has expired stays gone. */
  set(time: number | Date): void;
  /** From now on, only `advance` and `set` move it. */
  freeze(): void;
  /** Runs on in real time, from where it stands. */
  resume(): void;
}

/** `use` lends the clock at a moment when it is safe to move. */
export function createServerClock(read: () => number, use: (move: (clock: Clock) => void) => void): ServerClock {
  return {
    now: read,
    advance(milliseconds: number): void {
      if (typeof milliseconds !== 'number' || !(milliseconds >= 0)) {
        throw new RangeError('advance takes a number of milliseconds, 0 or more');
      }
      checkTime(read() + milliseconds);
      use((clock) => clock.advance(milliseconds));
    },
    set(time: number | Date): void {
      const milliseconds = time?.valueOf();
      checkTime(milliseconds);
      use((clock) => clock.set(milliseconds));
    },
    freeze: () => use((clock) => clock.freeze()),
    resume: () => use((clock) => clock.resume()),
  };
}

function checkTime(time: number): void {
  if (typeof time !== 'number' || !(time >= 0 && time <= LATEST_TIME)) {
    throw new RangeError(`the time must be between 0 and ${LATEST_TIME} Unix milliseconds`);
  }
}
