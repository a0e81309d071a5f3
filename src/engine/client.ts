import type { Database } from '../keyspace/database';
import { Reply } from '../protocol/reply';
import { Call } from './call';
import type { Command } from './command';
import type { Engine } from './engine';
import type { Transaction } from './transaction';

/** How a client is attached to the server. */
export interface Link {
  /** As CLIENT LIST shows them. */
  readonly address: string;
  readonly localAddress: string;
  readonly descriptor: number;
  /** Over loopback, a Unix socket or from within the process. */
  readonly isLocal: boolean;
  /** Bytes received but not yet run, and bytes written but not yet sent. */
  readonly inputBytes: number;
  readonly outputBytes: number;
  /** Something happened to the client outside its own commands: it has new output, or may run again. */
  wake(): void;
  /** Hangs up without sending what is pending. */
  destroy(): void;
}

/** The link of a client that the server runs for its own purposes, and whose replies its owner reads directly. */
export const INTERNAL_LINK: Link = {
  address: '',
  localAddress: '',
  descriptor: -1,
  isLocal: true,
  inputBytes: 0,
  outputBytes: 0,
  wake(): void {},
  destroy(): void {},
};

/** The state of one conversation with the server. */
export class Client {
  readonly reply: Reply;
  readonly call: Call;
  readonly createdAt: number;
  activeAt: number;
  db: Database;
  name = '';
  libraryName = '';
  libraryVersion = '';
  authenticated: boolean;
  lastCommand: Command | undefined = undefined;
  transaction: Transaction | undefined = undefined;
  /** Its last command has yet to be answered, and later ones wait behind it. */
  suspended = false;
  /** It runs nothing more, and is hung up on once its output is sent. */
  closing = false;

  constructor(
    readonly id: number,
    readonly link: Link,
    engine: Engine,
  ) {
    this.reply = new Reply(engine.pool);
    this.call = new Call(engine, this, engine.services);
    this.createdAt = this.activeAt = engine.clock.now;
    this.db = engine.keyspace.databases[0];
    this.authenticated = !engine.access.requiresPassword;
  }

  /** Whether one of the `enable-` settings, with this value, lets the client through. */
  isWithin(reach: 'yes' | 'no' | 'local'): boolean {
    return reach === 'yes' || (reach === 'local' && this.link.isLocal);
  }

  /** Call once a suspended client's reply is written. */
  resume(): void {
    this.suspended = false;
    this.link.wake();
  }
}
