import type { Args } from '../protocol/args';
import { CapturedReply } from '../protocol/captured-reply';
import { excerpt, isUnreadableValue, wrongArity } from '../support/errors';
import { LoadGuard } from './capacity';
import { type Client, INTERNAL_LINK } from './client';
import type { Command } from './command';
import { CommandQueue, type QueuedCommand } from './command-queue';
import type { Engine } from './engine';

export type ReplayerParts = Pick<Engine, 'clients' | 'commands' | 'dispatcher' | 'keyspace' | 'log' | 'pool' | 'work'>;

const MAX_REPORTED_FAILURES = 100;
/** What a stream of effects holds besides writes. */
const ALSO_REPLAYED = ['select', 'ping', 'script|load', 'script|flush'];

/** Runs commands that a server has already accepted once, from an append-only file or a primary, past every check. */
export class Replayer {
  readonly client: Client<CapturedReply>;
  private transaction: CommandQueue | undefined = undefined;
  private failures = 0;
  private readonly guard: LoadGuard;

  constructor(
    private readonly engine: ReplayerParts,
    link = INTERNAL_LINK,
  ) {
    this.client = engine.clients.create(link, new CapturedReply(engine.pool));
    this.client.isReplaying = true;
    this.guard = new LoadGuard(engine.keyspace);
  }

  /** Whether it holds commands that wait for their EXEC. */
  get isInTransaction(): boolean {
    return this.transaction !== undefined;
  }

  /** Returns what is wrong, if the request has no room, or no server could have sent it. One that merely fails is logged. */
  apply(args: Args, lifetimes?: string): string | undefined {
    const command = this.engine.commands.resolveDeclared(args);
    if (command === undefined) return `unknown command '${excerpt(args.words[0], 64)}'`;
    if (!command.acceptsCount(args.count, command.declaration.arity)) return wrongArity(command.name);
    const { name, flags } = command;
    const shortage = flags.denyoom ? this.guard.check() : undefined;
    if (shortage !== undefined) return shortage;
    const { transaction } = this;
    if (name === 'multi') {
      this.transaction = new CommandQueue();
      return transaction && 'MULTI inside a transaction';
    }
    if (name === 'exec') {
      this.transaction = undefined;
      return transaction ? this.run(transaction) : 'EXEC without MULTI';
    }
    if (!flags.write && !flags.may_replicate && !ALSO_REPLAYED.includes(name)) return `'${name}' is not a write`;
    if (transaction === undefined) return this.run([{ command, args, lifetimes }]);
    transaction.add(command, args, lifetimes);
    return undefined;
  }

  private run(requests: Iterable<QueuedCommand>): string | undefined {
    const { client, engine } = this;
    const { reply } = client;
    const { expiry } = engine.keyspace;
    let error: string | undefined;
    expiry.isReplaying = true;
    for (const { command, args, lifetimes } of requests) {
      reply.clear();
      engine.dispatcher.run(client, command, args);
      const failure = reply.isError ? this.reportFailure(command) : undefined;
      // The command worked where it first ran, so going on without it would leave wrong data.
      if (failure !== undefined && isUnreadableValue(failure)) error = failure;
      const entry = lifetimes === undefined || args.count < 2 ? undefined : client.db.peek(args.words[1]);
      if (entry?.restoreLifetimes(lifetimes) === false) error ??= "a key's lifetimes are malformed";
    }
    expiry.isReplaying = false;
    engine.work.finish();
    return error;
  }

  /** As in Redis, a failure doesn't stop the replay. A script that left out writes with `redis.set_repl` can cause one. */
  private reportFailure({ name }: Command): string {
    const { reply } = this.client;
    reply.next();
    const error = reply.text.toString();
    if (isUnreadableValue(error) || ++this.failures > MAX_REPORTED_FAILURES) return error;
    const more = this.failures === MAX_REPORTED_FAILURES ? ', and further failures are not logged' : '';
    this.engine.log.warn({ command: name, error }, `A replayed command failed and was skipped${more}`);
    return error;
  }
}
