import { resetStats } from '../engine/stats';
import type { Server } from '../server/server';

export interface ResetOptions {
  /** Keeps loaded scripts and functions, which clients such as ioredis assume they need send only once. */
  readonly keepScripts?: boolean;
  /** Undoes `clock.advance`, `clock.set` and `clock.freeze`. */
  readonly resetClock?: boolean;
  /** Times out blocked commands, discards open transactions and ends a CLIENT PAUSE. Connections stay open. */
  readonly resetClients?: boolean;
}

/** @internal */
export const RESET_OPTIONS: readonly (keyof ResetOptions)[] = ['keepScripts', 'resetClock', 'resetClients'];

/** @internal */
export function resetServer(server: Server, { keepScripts, resetClock, resetClients }: ResetOptions): void {
  const { engine, services } = server;
  if (resetClients) endClientsWork(server);
  if (keepScripts) {
    engine.keyspace.flush(engine.keyspace.databases);
  } else {
    services.persistence.dataset.clear();
    services.scripting.scripts.flush();
  }
  server.dataReplaced();
  engine.keyspace.store.expiry.isFrozen = false;
  if (resetClock) server.clock.reset();
  resetStats(engine);
}

/** The requests behind a blocked one run now, while the data they write is still to be cleared. They may block too. */
function endClientsWork({ engine, network }: Server): void {
  do {
    engine.pauses.endTimed();
    engine.work.finish();
    network.runWaitingRequests();
  } while (engine.blocking.interruptAll());
  for (const client of engine.clients.values()) {
    if (client.role === 'normal') engine.clients.endTransaction(client);
  }
}
