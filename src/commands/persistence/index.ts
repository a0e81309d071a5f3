import { fail, SYNTAX_ERROR } from '../../support/errors';
import { type Context, family } from '../framework/family';
import type { ShutdownOptions } from '../framework/services';

const ALREADY_SAVING = 'ERR Background save already in progress';
const CANNOT_REWRITE =
  "ERR Can't execute an AOF background rewriting. Please check the server logs for more information.";
const CANNOT_SHUT_DOWN = 'ERR Errors trying to SHUTDOWN. Check logs.';
const SHUTDOWN_OPTIONS = ['NOSAVE', 'SAVE', 'NOW', 'FORCE', 'ABORT'] as const;

/** Saving the data, and stopping the server. */
export const persistenceCommands = family('server', [
  {
    name: 'save',
    arity: 1,
    flags: ['admin', 'noscript', 'no_async_loading', 'no_multi'],
    since: '1.0.0',
    syntax: '',
    summary: 'Writes the dump, while every client waits.',
    run({ services, reply }) {
      if (services.persistence.dump.isSaving) fail(ALREADY_SAVING);
      try {
        services.persistence.dump.save();
      } catch {
        // Redis gives no more than this. The cause is in the log.
        fail('ERR');
      }
      reply.ok();
    },
  },
  {
    name: 'bgsave',
    arity: -1,
    flags: ['admin', 'noscript', 'no_async_loading'],
    since: '1.0.0',
    syntax: '[SCHEDULE]',
    summary: 'Writes the data as it is now to the dump, while clients carry on.',
    run({ args, client, services, reply }) {
      const { dump } = services.persistence;
      args.take('SCHEDULE');
      args.end();
      if (dump.isSaving) fail(ALREADY_SAVING);
      // A snapshot taken now would hold half of the transaction.
      if (client.transaction !== undefined) dump.isScheduled = true;
      else dump.saveInBackground();
      reply.status(dump.isScheduled ? 'Background saving scheduled' : 'Background saving started');
    },
  },
  {
    name: 'bgrewriteaof',
    arity: 1,
    flags: ['admin', 'noscript', 'no_async_loading'],
    since: '1.0.0',
    syntax: '',
    summary: 'Replaces the append-only file with a snapshot, while clients carry on.',
    run({ client, services, reply }) {
      const { aof } = services.persistence;
      if (aof.isRewriting) fail('ERR Background append only file rewriting already in progress');
      if (client.transaction !== undefined) aof.isRewriteScheduled = true;
      else if (!aof.rewriteInBackground()) fail(CANNOT_REWRITE);
      reply.status(`Background append only file rewriting ${aof.isRewriteScheduled ? 'scheduled' : 'started'}`);
    },
  },
  {
    name: 'lastsave',
    arity: 1,
    flags: ['loading', 'stale', 'fast'],
    categories: ['admin', 'dangerous'],
    tips: ['nondeterministic_output'],
    since: '1.0.0',
    syntax: '',
    summary: 'Tells when the dump was last written, in Unix seconds.',
    run({ services, reply }) {
      reply.integer(services.persistence.dump.lastSave);
    },
  },
  {
    name: 'shutdown',
    arity: -1,
    flags: ['admin', 'noscript', 'loading', 'stale', 'no_multi', 'allow_busy'],
    since: '1.0.0',
    syntax: '[NOSAVE | SAVE] [NOW] [FORCE] [ABORT]',
    summary: 'Stops the server, once replicas have caught up, saving first if there are save rules.',
    run(context) {
      const options = parseShutdownOptions(context);
      if (options === 'abort') abortShutdown(context);
      else shutDown(context, options);
    },
  },
]);

/** Success has no reply: the connection closes. */
function shutDown(context: Context, options: ShutdownOptions): void {
  const { client, engine, services } = context;
  const { stopping } = services.server;
  const { busyError } = engine.conditions;
  if (busyError !== undefined && options.save !== false) fail(busyError);
  try {
    stopping.begin(options);
  } catch {
    fail(CANNOT_SHUT_DOWN);
  }
  if (!stopping.isWaiting) return;
  context.block({ timeout: 0, isUninterruptible: true });
  stopping.onFailure(() =>
    engine.blocking.finish(client, () => engine.dispatcher.replyWithError(client, CANNOT_SHUT_DOWN)),
  );
}

function abortShutdown({ services, reply }: Context): void {
  const { stopping } = services.server;
  if (!stopping.isWaiting) fail('ERR No shutdown in progress.');
  stopping.abort();
  reply.ok();
}

function parseShutdownOptions({ args, release }: Context): ShutdownOptions | 'abort' {
  const given = new Set<(typeof SHUTDOWN_OPTIONS)[number]>();
  const known = release.has('7.0') ? SHUTDOWN_OPTIONS : (['SAVE', 'NOSAVE'] as const);
  while (!args.done) given.add(args.oneOf(known));
  if (given.has('ABORT')) return given.size > 1 ? fail(SYNTAX_ERROR) : 'abort';
  if (given.has('SAVE') && given.has('NOSAVE')) fail(SYNTAX_ERROR);
  const save = given.has('SAVE') || (given.has('NOSAVE') ? false : undefined);
  return { save, force: given.has('FORCE'), now: given.has('NOW') };
}
