import type { EventEmitter } from 'node:events';

/** For an emitter that every server in the process listens to. Past ten listeners, Node would warn of a leak. */
export function allowAnotherListener(emitter: EventEmitter): void {
  const limit = emitter.getMaxListeners();
  // Zero means that there is no limit.
  if (limit > 0) emitter.setMaxListeners(limit + 1);
}
