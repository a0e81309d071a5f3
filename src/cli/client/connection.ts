import { Peer, type PeerReply } from '../../replication/peer';
import type { Target } from '../../replication/target';
import { messageOf } from '../../support/errors';

type Command = readonly string[];

/**
 * A link to a server that is made again when it has dropped, with the same login and database. A command that was
 * under way is never sent twice, since it may have run.
 */
export class Connection {
  onMessage: (reply: PeerReply) => void = () => {};
  private peer: Peer | undefined = undefined;
  /** The commands of the open transaction. */
  private queued: Command[] | undefined = undefined;
  private target: Target;
  private db: string;

  constructor(target: Target & { readonly db?: string }) {
    this.target = target;
    this.db = target.db ?? '0';
  }

  /** As redis-cli's prompt shows it. */
  get description(): string {
    if (this.livePeer === undefined) return 'not connected';
    return `${this.place}${this.db === '0' ? '' : `[${this.db}]`}${this.queued ? '(TX)' : ''}`;
  }

  async open(): Promise<void> {
    if (this.livePeer === undefined) await this.connect();
  }

  /** An error reply is a value; only a failure of the link rejects. */
  async call(command: Command): Promise<PeerReply> {
    if (this.livePeer === undefined && this.queued !== undefined) {
      this.queued = undefined;
      throw new Error('the connection was lost, and the open transaction with it; this command was not sent');
    }
    // A login that the server no longer accepts mustn't stand in the way of a new one.
    if (this.livePeer === undefined && /^auth$/i.test(command[0]) && command.length > 1) this.follow(command, 'OK');
    const peer = this.livePeer ?? (await this.connect());
    const reply = await peer.call(command);
    this.follow(command, reply);
    return reply;
  }

  async untilClosed(): Promise<void> {
    const socket = this.livePeer?.socket;
    if (socket !== undefined) await new Promise((resolve) => socket.once('close', resolve));
  }

  close(): void {
    this.queued = undefined;
    this.peer?.close();
  }

  private get livePeer(): Peer | undefined {
    return this.peer?.socket.writable ? this.peer : undefined;
  }

  private get place(): string {
    const { path, host, port } = this.target;
    return path ?? `${host}:${port}`;
  }

  private async connect(): Promise<Peer> {
    const peer = new Peer(this.target, 0);
    this.peer = peer;
    peer.onMessage = (message) => this.onMessage(message);
    try {
      await peer.logIn(this.target);
      if (this.db !== '0') await peer.expect(['SELECT', this.db]);
      return peer;
    } catch (error) {
      peer.close();
      throw new Error(`can't connect to ${this.place}: ${messageOf(error)}`);
    }
  }

  /** Notes what a command has changed about the connection. */
  private follow(command: Command, reply: PeerReply): void {
    const name = command[0].toLowerCase();
    const { queued } = this;
    if (queued !== undefined && (name === 'exec' || name === 'discard')) {
      // A wrong number of arguments leaves the transaction open.
      if (!(reply instanceof Error) || reply.message.startsWith('EXECABORT')) this.queued = undefined;
      if (Array.isArray(reply)) for (const [at, each] of queued.entries()) this.follow(each, reply[at]);
    } else if (reply instanceof Error) return;
    else if (queued !== undefined && reply === 'QUEUED') queued.push(command);
    else if (name === 'multi') this.queued = [];
    else if (name === 'select') this.db = command[1];
    else if (name === 'auth') this.logInAs(command.length > 2 ? command[1] : undefined, command.at(-1));
    else if (name === 'hello') {
      const at = command.findIndex((argument) => /^auth$/i.test(argument));
      if (at > 0) this.logInAs(command[at + 1], command[at + 2]);
    } else if (name === 'reset') {
      this.logInAs(undefined, undefined);
      this.db = '0';
      this.queued = undefined;
    }
  }

  private logInAs(username: string | undefined, password: string | undefined): void {
    this.target = { ...this.target, username, password };
  }
}
