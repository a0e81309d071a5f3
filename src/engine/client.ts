import type { Database } from '../keyspace/database';
import { Args } from '../protocol/args';
import type { Reply } from '../protocol/reply';
import type { Command } from './command';
import type { Transaction } from './transaction';

/** How a client is attached to the server. */
export interface Link {
  /** As CLIENT LIST shows them. */
  readonly address: string;
  readonly localAddress: string;
  readonly descriptor: number;
  /** Over loopback, a Unix socket or from within the process. */
  readonly isLocal: boolean;
  /** False if whoever sends a command needs its reply before going on, as a script does. */
  readonly canWait: boolean;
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
  canWait: false,
  inputBytes: 0,
  outputBytes: 0,
  wake(): void {},
  destroy(): void {},
};

/** CLIENT REPLY's modes. SKIP silences its own command, as `skip-next`, and then one more. */
export type ReplyMode = 'on' | 'off' | 'skip-next' | 'skipping';

/** The state of one conversation with the server. */
export class Client {
  /** What this client's handlers are given. The engine only passes it on. */
  context: unknown = undefined;
  /** What is being run. Within EXEC that isn't `lastCommand`. */
  command: Command | undefined = undefined;
  args = new Args([]);
  activeAt: number;
  name = '';
  libraryName = '';
  libraryVersion = '';
  authenticated = false;
  replies: ReplyMode = 'on';
  lastCommand: Command | undefined = undefined;
  transaction: Transaction | undefined = undefined;
  /** Its last command has yet to be answered, and later ones wait behind it. */
  suspended = false;
  /** It runs nothing more, and is hung up on once its output is sent. */
  closing = false;

  constructor(
    readonly id: number,
    readonly link: Link,
    readonly reply: Reply,
    public db: Database,
    readonly createdAt: number,
  ) {
    this.activeAt = createdAt;
  }

  /** Whether one of the `enable-` settings, with this value, lets the client through. */
  isWithin(reach: 'yes' | 'no' | 'local'): boolean {
    return reach === 'yes' || (reach === 'local' && this.link.isLocal);
  }

  /** Takes back the reply that begins at `start`, as CLIENT REPLY has asked. */
  dropReply(start: number): void {
    this.reply.length = start;
    if (this.replies !== 'off') this.replies = this.replies === 'skip-next' ? 'skipping' : 'on';
  }

  /** Call once a suspended client's reply is written. */
  resume(): void {
    this.suspended = false;
    this.link.wake();
  }
}
