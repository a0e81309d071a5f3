import type { ServerParts } from '../server/server';
import type { ServerClock } from './clock';

/** What a group gives to one of its servers, and hears from it. */
export interface Owner {
  /** The group's, which moves the time of all its servers. */
  readonly clock: ServerClock;
  /** Asked for at the start, and again at each restart. */
  parts(): Partial<ServerParts>;
  afterClockMoves(listener: () => void): void;
  resetClock(): void;
  /** It has been stopped, or has shut down. This may come twice, and in the middle of a command. */
  wentDown(): void;
  /** It listens again, after a stop or a restart. */
  cameUp(): void;
  /** It will never come up again. */
  closed(): void;
}
