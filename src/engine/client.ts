import type { Database } from '../keyspace/database';
import { Args } from '../protocol/args';
import type { Reply } from '../protocol/reply';
import type { User } from './acl/user';
import type { Command } from './command';
import type { Pipelines } from './diagnostics/pipelines';
import type { Transaction } from './transaction';

/** What has passed over a link since it opened. */
export interface Traffic {
  readonly bytesReceived: number;
  readonly bytesSent: number;
  readonly reads: number;
  readonly pipelines: Pipelines;
}

/** How a client is attached to the server. */
export interface Link {
  /** As CLIENT LIST shows them. */
  readonly address: string;
  readonly localAddress: string;
  readonly descriptor: number;
  /** The Unix socket that it came by, if it did. */
  readonly path: string | undefined;
  /** Over loopback, a Unix socket or from within the process. */
  readonly isLocal: boolean;
  /** False if whoever sends a command needs its reply before going on, as a script does. */
  readonly canWait: boolean;
  /** Bytes received but not yet run, and bytes written but not yet sent. */
  readonly inputBytes: number;
  readonly outputBytes: number;
  /** The input in its buffer, which includes the request that is running. */
  readonly bufferedBytes?: number;
  /** Only a socket has any. */
  readonly traffic?: Traffic;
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
  path: undefined,
  isLocal: true,
  canWait: false,
  inputBytes: 0,
  outputBytes: 0,
  wake(): void {},
  destroy(): void {},
};

/** CLIENT REPLY's modes. SKIP silences its own command, as `skip-next`, and then one more. */
type ReplyMode = 'on' | 'off' | 'skip-next' | 'skipping';

/**
 * Writes something that the client didn't just ask for. It may be called after the command that caused it has ended,
 * so it must hold no borrowed `Bytes`.
 */
export type Push = (reply: Reply) => void;

/** What a client has asked of CLIENT TRACKING. */
export interface Tracker {
  readonly mode: 'BCAST' | 'OPTIN' | 'OPTOUT' | undefined;
  /** The id of the client that gets its invalidations, or 0. */
  readonly redirect: number;
  readonly prefixes: readonly string[];
  readonly skipsOwnChanges: boolean;
  /** CLIENT CACHING has reversed the mode for the next command. */
  isFlipped: boolean;
  isRedirectBroken: boolean;
}

/** The pushes that came up while a reply was being written. */
interface HeldPushes {
  /** Already written as part of it, and to be written again if it is dropped. */
  readonly inReply: Push[];
  readonly afterReply: Push[];
}

/** What keeps a client's request unanswered: a blocking command, a pause, an injected delay or a busy script. */
export interface Suspender {
  /** The client has gone, so its request needs no answer. */
  release(client: Client): void;
}

const NOT_REPLYING = -1;

/** The state of one conversation with the server. */
export class Client<Output extends Reply = Reply> {
  /** What this client's handlers are given. The engine only passes it on. */
  context: unknown = undefined;
  /** The command being run. Within EXEC it is a queued command, while `lastCommand` stays EXEC. */
  command: Command | undefined = undefined;
  args = new Args([]);
  /** For the client that runs a script's commands: who sent the script. */
  caller: Client | undefined = undefined;
  activeAt: number;
  /** The same moment in monotonic time, for the timeouts that must not follow a clock that tests move. */
  heardAt = 0;
  /** How many commands it has run, those of its scripts included. */
  commandCount = 0;
  name = '';
  libraryName = '';
  libraryVersion = '';
  authenticated = false;
  /** Undefined for the server's own clients, which may do anything. */
  user: User | undefined = undefined;
  /** Narrows its user's rights, in its scripts too: gives the reason, if it may not run a command. */
  restriction: ((command: Command) => string | undefined) | undefined = undefined;
  /** What kind of peer it is. */
  role: 'normal' | 'monitor' | 'replica' | 'primary' = 'normal';
  tracker: Tracker | undefined = undefined;
  /** CLIENT NO-EVICT, CLIENT NO-TOUCH and READONLY. */
  isNeverEvicted = false;
  leavesKeysUntouched = false;
  readsFromReplicas = false;
  /** ASKING: its next command, or transaction, may use a slot that this node is importing. */
  isAsking = false;
  /** It watches the server, as the inspector does. Statistics leave its commands out, and so do onlookers' monitors. */
  isOnlooker = false;
  /** It replays the append-only file or a primary's stream, so its writes are never refused. */
  isReplaying = false;
  /** It has written since its replies last left, so the next ones must wait for the append-only file. */
  hasUnloggedWrites = false;
  replies: ReplyMode = 'on';
  lastCommand: Command | undefined = undefined;
  transaction: Transaction | undefined = undefined;
  /** It runs nothing more, and is hung up on once its output is sent. */
  closing = false;
  /** How many channels, patterns and shard channels it listens to. */
  subscriptions = 0;
  private suspender: Suspender | undefined = undefined;
  private replyStart = NOT_REPLYING;
  private held: HeldPushes | undefined = undefined;

  constructor(
    readonly id: number,
    readonly link: Link,
    readonly reply: Output,
    public db: Database,
    readonly createdAt: number,
  ) {
    this.activeAt = createdAt;
  }

  /** Its last request has yet to be answered, and later ones wait behind it. */
  get suspended(): boolean {
    return this.suspender !== undefined;
  }

  /** RESP2 can't tell a message from a reply, so a subscriber may only run commands whose replies look like messages. */
  get inSubscribedMode(): boolean {
    return this.subscriptions > 0 && this.reply.protocol === 2;
  }

  /** Whether a setting such as `enable-debug-command`, with this value, lets the client through. */
  isAllowedBy(setting: 'yes' | 'no' | 'local'): boolean {
    return setting === 'yes' || (setting === 'local' && this.link.isLocal);
  }

  /** From here to `endReply`, what is written is the answer to one request, and pushes wait. */
  beginReply(): void {
    this.replyStart = this.reply.length;
  }

  /** Takes the reply back if CLIENT REPLY has asked for that, and sends the pushes that waited. */
  endReply(): void {
    const { held } = this;
    const isDropped = this.replies !== 'on' && !this.suspended;
    if (isDropped) this.dropReply();
    this.replyStart = NOT_REPLYING;
    if (held === undefined) return;
    this.held = undefined;
    if (isDropped) for (const push of held.inReply) this.write(push);
    for (const push of held.afterReply) this.write(push);
  }

  /** Sends something out of band: now, or straight after the reply being written. CLIENT REPLY doesn't silence it. */
  push(push: Push): void {
    if (this.closing) return;
    if (this.replyStart === NOT_REPLYING) {
      this.write(push);
      this.link.wake();
    } else {
      this.hold().afterReply.push(push);
    }
  }

  /** Whether a push would have to wait for the end of a reply. */
  get isReplying(): boolean {
    return this.replyStart !== NOT_REPLYING;
  }

  /** Writes a push where the running command's reply would go, as SUBSCRIBE does. */
  pushAsReply(push: Push): void {
    push(this.reply);
    this.hold().inReply.push(push);
  }

  /** Leaves the current request unanswered, until the suspender calls `resume` or `answer`. */
  suspend(suspender: Suspender): void {
    this.suspender = suspender;
  }

  /** Carries on with the suspended request. Unless `proceed` suspends it again, the requests behind it follow. */
  resume(proceed: () => void): void {
    this.suspender = undefined;
    proceed();
    if (!this.suspended) this.link.wake();
  }

  /** Like `resume`, for a request that is past its checks: what `write` writes is its reply. */
  answer(write: () => void): void {
    this.resume(() => {
      this.beginReply();
      write();
      this.endReply();
    });
  }

  /** Has whatever suspended the client forget it. */
  abandonRequest(): void {
    this.suspender?.release(this);
  }

  /** Closes the connection: at once, unless it is owed the reply to the command that is running. */
  hangUp(): void {
    if (this.replyStart === NOT_REPLYING) this.link.destroy();
    else this.closing = true;
  }

  private dropReply(): void {
    this.reply.rewind(this.replyStart);
    if (this.replies !== 'off') this.replies = this.replies === 'skip-next' ? 'skipping' : 'on';
  }

  private hold(): HeldPushes {
    this.held ??= { inReply: [], afterReply: [] };
    return this.held;
  }

  private write(push: Push): void {
    const start = this.reply.length;
    try {
      push(this.reply);
    } catch {
      // There is no room for it. That ends this client, and must not fail the sender in the middle of a change.
      this.reply.rewind(start);
      this.closing = true;
    }
  }
}
