import { fail } from '../../support/errors';
import { family, ON_EVERY_NODE } from '../framework/family';
import { helpFor } from '../framework/help';

/** The cache of scripts. */
export const scriptCommands = family('scripting', [
  {
    name: 'script|load',
    arity: 3,
    flags: ['noscript', 'stale'],
    tips: ON_EVERY_NODE,
    since: '2.6.0',
    syntax: 'script',
    summary: 'Compiles a script and keeps it for EVALSHA.',
    run({ args, reply, services }) {
      reply.bulk(services.scripting.scripts.add(args.next(), 'loaded').name);
    },
  },
  {
    name: 'script|exists',
    arity: -3,
    flags: ['noscript'],
    tips: ['request_policy:all_shards', 'response_policy:agg_logical_and'],
    since: '2.6.0',
    syntax: 'sha1 [sha1 ...]',
    summary: 'Tells which of these scripts are cached.',
    run({ args, reply, services }) {
      reply.array(args.remaining);
      while (!args.done) reply.flag(services.scripting.scripts.has(args.next()));
    },
  },
  {
    name: 'script|flush',
    arity: -2,
    flags: ['noscript'],
    tips: ON_EVERY_NODE,
    since: '2.6.0',
    syntax: '[ASYNC | SYNC]',
    summary: 'Forgets every script.',
    run({ args, reply, services }) {
      args.takeOneOf(['ASYNC', 'SYNC']);
      args.end('ERR SCRIPT FLUSH only support SYNC|ASYNC option');
      services.scripting.scripts.flush();
      reply.ok();
    },
  },
  {
    name: 'script|kill',
    arity: 2,
    flags: ['noscript', 'allow_busy'],
    tips: ['request_policy:all_shards', 'response_policy:one_succeeded'],
    since: '2.6.0',
    syntax: '',
    summary: 'Stops a busy script that has not written.',
    run({ reply, services }) {
      services.scripting.runner.kill('script');
      reply.ok();
    },
  },
  {
    name: 'script|debug',
    arity: 3,
    flags: ['noscript'],
    since: '3.2.0',
    syntax: '<YES | SYNC | NO>',
    summary: 'Accepts NO, and refuses the rest: there is no Lua debugger.',
    run({ args, reply }) {
      const mode = args.oneOf(['YES', 'SYNC', 'NO'], 'ERR Use SCRIPT DEBUG YES/SYNC/NO');
      if (mode !== 'NO') fail('ERR Respite has no Lua debugger');
      reply.ok();
    },
  },
  helpFor('script', '5.0.0'),
]);
