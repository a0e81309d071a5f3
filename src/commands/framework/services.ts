import type { Persistence } from '../../persistence/persistence';
import type { Replication } from '../../replication/replication';
import type { Scripting } from '../../scripting/scripting';
import type { Module } from './module';

export interface ShutdownOptions {
  /** By default, whether there are save rules. */
  readonly save?: boolean;
  /** Stops even if the save fails. */
  readonly force?: boolean;
  /** Doesn't wait for lagging replicas. */
  readonly now?: boolean;
  /** Saves no dump, rather than wait for a script that has written. */
  readonly abandonsScript?: boolean;
}

export interface ShutdownControl {
  /** A shutdown has begun, and waits for a script or for replicas. */
  readonly isWaiting: boolean;
  /** How much longer it will wait for replicas, if it is waiting for them. */
  readonly millisecondsLeft: number | undefined;
  /**
   * Closes the server, or starts to wait; a shutdown that is waiting already takes the new options. Throws, and leaves
   * the server running, if it can't save.
   */
  begin(options: ShutdownOptions): void;
  /** Calls back if the shutdown that is waiting fails or is aborted. */
  onFailure(listener: (error: unknown) => void): void;
  abort(): void;
}

export interface Lifecycle {
  /** The TCP port in use, or 0. */
  readonly port: number;
  readonly stopping: ShutdownControl;
  /** Call when the data has changed in a way that the change feed's effects don't tell. */
  dataReplaced(): void;
}

/** What commands can reach besides the engine. */
export interface Services {
  readonly persistence: Persistence;
  readonly replication: Replication;
  readonly scripting: Scripting;
  readonly server: Lifecycle;
  readonly modules: readonly Module[];
}
