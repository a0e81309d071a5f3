import type { Persistence } from '../persistence/persistence';
import type { Replication } from '../replication/replication';
import type { Scripting } from '../scripting/scripting';

export interface ShutdownOptions {
  /** By default, whether there are save rules. */
  readonly save?: boolean;
  /** Stops even if the save fails. */
  readonly force?: boolean;
}

export interface Lifecycle {
  /** The TCP port in use, or 0. */
  readonly port: number;
  /** Throws, and leaves the server running, if it can't save. */
  stop(options: ShutdownOptions): void;
  /** Call when the data has changed in a way that the change feed's effects don't tell. */
  dataReplaced(): void;
}

/** What commands can reach besides the engine. */
export interface Services {
  readonly persistence: Persistence;
  readonly replication: Replication;
  readonly scripting: Scripting;
  readonly server: Lifecycle;
  /** XXH3, as 16 hexadecimal digits. */
  readonly digest: (bytes: Uint8Array) => string;
}
