import { family } from './family';

export const functionCommands = family('scripting', [
  {
    name: 'function|flush',
    arity: -2,
    flags: ['write', 'noscript'],
    tips: ['request_policy:all_shards', 'response_policy:all_succeeded'],
    since: '7.0.0',
    syntax: '[ASYNC | SYNC]',
    summary: 'Accepted and inert: no library can be loaded, so there is none to delete.',
    run({ args, reply }) {
      args.takeOneOf(['ASYNC', 'SYNC']);
      args.end('ERR FUNCTION FLUSH only supports SYNC|ASYNC option');
      reply.ok();
    },
  },
]);
