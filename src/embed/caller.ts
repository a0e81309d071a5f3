import { type Client, INTERNAL_LINK } from '../engine/client';
import type { Engine } from '../engine/engine';
import { Args } from '../protocol/args';
import { CapturedReply } from '../protocol/captured-reply';
import { NULL_LENGTH, ReplyType } from '../protocol/reply';
import type { RequestDriver } from '../server/request-driver';
import { Bytes } from '../support/bytes';
import { clearTimeout, monotonicNow, nextTurn, setTimeout } from '../support/real-time';

export type Argument = string | number | bigint | Uint8Array;

/** A RESP2 reply. An integer is a bigint only where a number would round it. Only EXEC's has errors inside it. */
export type CallReply<Text = string> = Text | number | bigint | null | Error | CallReply<Text>[];

/** What would make a client get something other than one RESP2 reply to each request. */
const NEEDS_A_SOCKET = /^([ps]?(un)?subscribe|monitor|p?sync|replconf|client\|(reply|tracking))$/;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long calls may follow one another before the event loop gets a turn. */
const TURN_MS = 2;

/**
 * Runs commands with no socket, as one client with every right, so SELECT and MULTI last from call to call. When a
 * command has to wait, that client is set aside with it and a new one takes over: a later call may be what ends the wait.
 */
export class Caller {
  private client: Client<CapturedReply>;
  private readonly waiting = new Map<Client, () => void>();
  /** Set from the first call in a turn of the event loop until that turn is over. */
  private turn: { readonly deadline: number; readonly over: Promise<void> } | undefined = undefined;

  constructor(
    private readonly engine: Pick<Engine, 'clients' | 'commands' | 'pool'>,
    private readonly driver: RequestDriver,
  ) {
    this.client = this.createClient();
  }

  async call(words: readonly Argument[]): Promise<CallReply<Buffer>> {
    const { engine, client } = this;
    const args = new Args(words.map(toBytes));
    const name = engine.commands.resolve(args)?.name ?? '';
    if (NEEDS_A_SOCKET.test(name) || (name === 'hello' && args.count > 1)) {
      throw new TypeError(`${name.toUpperCase().replace('|', ' ')} needs a real connection`);
    }
    this.driver.begin(client);
    this.driver.submit(client, args);
    if (client.suspended || client.closing) this.client = this.createClient(client);
    if (client.suspended) await this.untilAnswered(client);
    try {
      return this.takeReply(client);
    } finally {
      if (client !== this.client) engine.clients.disconnect(client);
      await this.overdueTurn();
    }
  }

  /** Forgets a MULTI or a WATCH. */
  endTransaction(): void {
    this.engine.clients.endTransaction(this.client);
  }

  /** Fails the calls that are waiting. */
  close(): void {
    for (const [client, wake] of this.waiting) {
      this.engine.clients.disconnect(client);
      wake();
    }
  }

  /** Promises alone never reach the event loop, so a loop of calls would starve timers, sockets and background saves. */
  private overdueTurn(): Promise<void> | undefined {
    const now = monotonicNow();
    this.turn ??= {
      deadline: now + TURN_MS,
      over: nextTurn().then(() => {
        this.turn = undefined;
      }),
    };
    return now > this.turn.deadline ? this.turn.over : undefined;
  }

  private createClient(predecessor?: Client): Client<CapturedReply> {
    const wake = (): void => {
      if (!client.suspended) this.waiting.get(client)?.();
    };
    const client: Client<CapturedReply> = this.engine.clients.create(
      { ...INTERNAL_LINK, canWait: true, wake },
      new CapturedReply(this.engine.pool),
    );
    client.db = predecessor?.db ?? client.db;
    return client;
  }

  private async untilAnswered(client: Client): Promise<void> {
    // The server's own timers don't keep the process alive, and there may be no listener to.
    const keepAlive = setTimeout(() => {}, LONGEST_TIMER_MS);
    await new Promise<void>((resolve) => this.waiting.set(client, resolve));
    this.waiting.delete(client);
    clearTimeout(keepAlive);
  }

  private takeReply(client: Client<CapturedReply>): CallReply<Buffer> {
    const { reply } = client;
    let result: CallReply<Buffer> = null;
    const sendReplies = (): void => {
      if (reply.isEmpty) throw new Error('the server hung up without answering');
      result = readValue(reply);
      if (reply.isError) throw result;
    };
    const withholdReplies = (): never => {
      client.hasUnloggedWrites = false;
      throw new Error("the write couldn't be synced to the append-only file");
    };
    try {
      this.driver.deliver([{ client, sendReplies, withholdReplies }]);
      return result;
    } finally {
      reply.clear();
    }
  }
}

export function decodeReply(reply: CallReply<Buffer>): CallReply<string> {
  if (Array.isArray(reply)) return reply.map(decodeReply);
  return Buffer.isBuffer(reply) ? reply.toString() : reply;
}

function readValue(reply: CapturedReply): CallReply<Buffer> {
  const type = reply.next();
  if (type === ReplyType.INTEGER) return reply.int64;
  if (reply.size === NULL_LENGTH) return null;
  if (type === ReplyType.ARRAY) return Array.from({ length: reply.size }, () => readValue(reply));
  const bytes = Buffer.from(reply.text.view());
  return type === ReplyType.ERROR ? Object.assign(new Error(bytes.toString()), { name: 'ReplyError' }) : bytes;
}

function toBytes(word: Argument): Bytes {
  if (ArrayBuffer.isView(word)) return new Bytes(Buffer.from(word.buffer, word.byteOffset, word.byteLength));
  if (['string', 'number', 'bigint'].includes(typeof word)) return new Bytes(Buffer.from(String(word)));
  throw new TypeError(`an argument must be a string, a number or bytes, not ${word === null ? 'null' : typeof word}`);
}
