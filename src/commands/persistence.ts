import type { Args } from '../protocol/args';
import { fail, SYNTAX_ERROR } from '../support/errors';
import { family } from './family';
import type { ShutdownOptions } from './services';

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
      try {
        services.persistence.save();
      } catch {
        // Redis gives no more than this. The cause is in the log.
        fail('ERR');
      }
      reply.ok();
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
      reply.integer(services.persistence.lastSave);
    },
  },
  {
    name: 'shutdown',
    arity: -1,
    flags: ['admin', 'noscript', 'loading', 'stale', 'no_multi', 'allow_busy'],
    since: '1.0.0',
    syntax: '[NOSAVE | SAVE] [NOW] [FORCE] [ABORT]',
    summary: 'Stops the server, saving first if there are save rules.',
    run({ args, engine, services }) {
      const options = parseShutdownOptions(args);
      const { busyError } = engine.conditions;
      if (busyError !== undefined && options.save !== false) fail(busyError);
      try {
        // Success has no reply: the connection closes.
        services.server.stop(options);
      } catch {
        fail('ERR Errors trying to SHUTDOWN. Check logs.');
      }
    },
  },
]);

/** NOW and ABORT concern the wait for replicas. A shutdown here never waits, so there is none to skip or cancel. */
function parseShutdownOptions(args: Args): ShutdownOptions {
  const given = new Set<(typeof SHUTDOWN_OPTIONS)[number]>();
  while (!args.done) given.add(args.oneOf(SHUTDOWN_OPTIONS));
  if (given.has('ABORT')) fail(given.size > 1 ? SYNTAX_ERROR : 'ERR No shutdown in progress.');
  if (given.has('SAVE') && given.has('NOSAVE')) fail(SYNTAX_ERROR);
  const force = given.has('FORCE');
  return given.has('SAVE') || given.has('NOSAVE') ? { save: given.has('SAVE'), force } : { force };
}
