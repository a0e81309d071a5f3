import { fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import { family, ON_EVERY_NODE } from '../framework/family';
import { badSubcommand, helpFor } from '../framework/help';

const SLOWLOG = { flags: ['admin', 'loading', 'stale'], since: '2.2.12' } as const;

/** Watching the commands that clients send. */
export const trafficCommands = family('server', [
  {
    name: 'monitor',
    arity: 1,
    flags: ['admin', 'noscript', 'loading', 'stale'],
    since: '1.0.0',
    syntax: '',
    summary: 'Streams every command that the server runs.',
    run({ client, engine, mayBlock, reply }) {
      if (!mayBlock) fail("ERR MONITOR isn't allowed for DENY BLOCKING client");
      if (client.role !== 'normal') return;
      engine.diagnostics.monitors.add(client);
      reply.ok();
    },
  },
  {
    ...SLOWLOG,
    name: 'slowlog|get',
    arity: -2,
    tips: ['request_policy:all_nodes', 'nondeterministic_output'],
    syntax: '[count]',
    summary: 'Lists the latest slow commands: ten by default, or all for -1.',
    run({ args, engine, reply }) {
      if (args.remaining > 1) fail(badSubcommand(args));
      const count = args.done
        ? 10
        : args.integerBetween(-1, INT64_MAX, 'ERR count should be greater than or equal to -1');
      reply.value(engine.diagnostics.slowLog.entries.toReversed().slice(0, count < 0 ? undefined : count));
    },
  },
  {
    ...SLOWLOG,
    name: 'slowlog|len',
    arity: 2,
    tips: ['request_policy:all_nodes', 'response_policy:agg_sum', 'nondeterministic_output'],
    syntax: '',
    summary: 'Counts the entries of the slow log.',
    run: ({ engine, reply }) => reply.integer(engine.diagnostics.slowLog.entries.length),
  },
  {
    ...SLOWLOG,
    name: 'slowlog|reset',
    arity: 2,
    tips: ON_EVERY_NODE,
    syntax: '',
    summary: 'Empties the slow log.',
    run({ engine, reply }) {
      engine.diagnostics.slowLog.entries = [];
      reply.ok();
    },
  },
  helpFor('slowlog', '6.2.0'),
]);
