/*
 * One request's commands, on their way through the request driver.
 *
 * Each request is a client of its own, which is what keeps SELECT, MULTI and the like from reaching the next one.
 * Its replies are encoded as they come, and leave together at the end of a turn, after the append-only file is written.
 */
import type { ServerResponse } from 'node:http';
import type { Client, Link } from '../../engine/client';
import type { Engine } from '../../engine/engine';
import { Args } from '../../protocol/args';
import type { CapturedReply } from '../../protocol/captured-reply';
import { Bytes } from '../../support/bytes';
import type { ConnectionHost } from '../connection';
import { OutputLimit } from '../output-limit';
import { TURN_MS, type TurnTaker } from '../request-driver';
import type { Word } from './json-commands';
import type { Order } from './order';
import { Results } from './results';
import type { Rights } from './rights';

export type ExchangeParts = Pick<
  Engine,
  'clients' | 'clock' | 'commands' | 'config' | 'dispatcher' | 'log' | 'stats' | 'stopwatch'
>;
export type Turns = Pick<ConnectionHost, 'driver' | 'schedule'>;

/** The connection that a request came by. */
interface Source extends Pick<Link, 'address' | 'localAddress' | 'isLocal'> {
  readonly reply: CapturedReply;
}

/** These would change the request's user, give other than one reply, or mean nothing without a later request. */
const NEEDS_A_CONNECTION = new Set([
  ...['auth', 'hello', 'reset', 'quit', 'client|reply', 'client|tracking', 'sync', 'psync', 'replconf'],
  ...['multi', 'exec', 'discard', 'watch', 'unwatch', 'monitor'],
  ...['subscribe', 'psubscribe', 'ssubscribe', 'unsubscribe', 'punsubscribe', 'sunsubscribe'],
]);

export class Exchange implements Link, TurnTaker {
  readonly address: string;
  readonly localAddress: string;
  readonly isLocal: boolean;
  readonly descriptor = -1;
  readonly path = undefined;
  readonly canWait = true;
  readonly inputBytes = 0;
  readonly client: Client<CapturedReply>;
  private readonly results: Results;
  private readonly outputLimit: OutputLimit;
  private submitted = 0;
  private isScheduled = false;
  private hasEnded = false;

  constructor(
    private readonly engine: ExchangeParts,
    private readonly turns: Turns,
    source: Source,
    private readonly response: ServerResponse,
    private readonly order: Order,
    { user, restriction }: Rights,
  ) {
    this.address = source.address;
    this.localAddress = source.localAddress;
    this.isLocal = source.isLocal;
    this.client = engine.clients.create(this, source.reply);
    this.client.user = user;
    this.client.restriction = restriction;
    this.client.isOnlooker = this.client.leavesKeysUntouched = order.isOnlooker;
    engine.clients.list(this.client);
    this.results = new Results(order, source.reply);
    this.outputLimit = new OutputLimit(engine, this.client);
  }

  get outputBytes(): number {
    return this.client.reply.usedBytes + this.results.bytes + this.response.writableLength;
  }

  get isStreaming(): boolean {
    return this.results.isStreaming;
  }

  start(): void {
    this.catchUp();
    this.wake();
  }

  wake(): void {
    // This may be in the middle of someone else's command, so it is only kept from growing until the turn ends.
    if (this.isStreaming && this.outputLimit.breaksHardLimit(this.outputBytes)) this.client.closing = true;
    if (this.isScheduled) return;
    this.isScheduled = true;
    this.turns.schedule(this);
  }

  destroy(): void {
    this.engine.clients.disconnect(this.client);
    this.response.destroy();
  }

  /** Once its response has left, or never will. */
  end(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.turns.driver.end(this.client);
    this.client.reply.clear();
  }

  catchUp(): void {
    if (!this.hasWork) return;
    const { client, engine, results } = this;
    this.turns.driver.begin(client);
    const turnEndsAt = engine.stopwatch.lastReading + TURN_MS;
    try {
      do {
        if (results.count === this.submitted) this.submitNext();
        if (!client.suspended && !client.reply.isEmpty) results.take();
        else if (!client.suspended) client.closing = true;
      } while (this.hasWork && engine.stopwatch.lastReading <= turnEndsAt);
    } catch (error) {
      engine.log.error({ err: error, client: this.address }, 'Closing a client after an unexpected failure');
      client.closing = true;
    }
  }

  catchUpFully(): void {
    while (this.hasWork) this.catchUp();
  }

  sendReplies(): void {
    const { client, outputLimit, response, results } = this;
    this.isScheduled = false;
    if (this.hasEnded || response.writableEnded || response.destroyed) return;
    const bytes = this.outputBytes;
    if (outputLimit.breaksHardLimit(bytes) || outputLimit.outstaysSoftLimit(bytes)) {
      this.engine.stats.overflows['client-output-buffer-limit']++;
      this.engine.log.warn({ client: this.address }, 'Closing a client that reached client-output-buffer-limit');
      this.destroy();
    } else if (client.closing && (this.isStreaming || !results.isComplete)) {
      this.destroy();
    } else if (results.isComplete) {
      results.send(response);
    } else if (this.hasWork) {
      this.wake();
    }
  }

  withholdReplies(): void {
    this.destroy();
  }

  private get hasWork(): boolean {
    return !this.results.isComplete && !this.client.suspended && !this.client.closing;
  }

  private submitNext(): void {
    const { client, engine } = this;
    const { kind, preamble, commands } = this.order;
    const index = this.submitted++ - preamble.length;
    const isUsers = index >= 0 && index < commands.length;
    const args = toArgs(isUsers ? commands[index] : (preamble[index + preamble.length] ?? ['EXEC']));
    const command = isUsers && kind !== 'stream' ? engine.commands.resolve(args) : undefined;
    if (command === undefined || !NEEDS_A_CONNECTION.has(command.name)) this.turns.driver.submit(client, args);
    // Not named to `refuse`, which would take a refused EXEC for the end of the transaction.
    else engine.dispatcher.refuse(client, undefined, `ERR the '${command.name}' command is not allowed over HTTP`);
  }
}

function toArgs(words: readonly Word[]): Args {
  return new Args(words.map((word) => new Bytes(typeof word === 'string' ? Buffer.from(word) : word)));
}
