import { fail, SYNTAX_ERROR } from '../../support/errors';
import { RESPITE_VERSION } from '../../support/version';
import { family } from '../framework/family';
import { report } from './report';

/** What the server says about itself. */
export const infoCommands = family('server', [
  {
    name: 'info',
    arity: -1,
    flags: ['loading', 'stale'],
    categories: ['dangerous'],
    tips: ['nondeterministic_output', 'request_policy:all_shards', 'response_policy:special'],
    since: '1.0.0',
    syntax: '[section [section ...]]',
    summary: "Reports the server's state and statistics.",
    run(context) {
      if (context.args.remaining > 1 && !context.release.has('7.0')) fail(SYNTAX_ERROR);
      context.reply.verbatim(report(context, context.args.restAsText()));
    },
  },
  {
    name: 'time',
    arity: 1,
    flags: ['loading', 'stale', 'fast'],
    tips: ['nondeterministic_output'],
    since: '2.6.0',
    syntax: '',
    summary: "Returns the server's Unix time, as seconds and microseconds.",
    run({ now, reply }) {
      reply.bulks([String(Math.floor(now / 1000)), String((now % 1000) * 1000)]);
    },
  },
  {
    name: 'lolwut',
    arity: -1,
    flags: ['readonly', 'fast'],
    since: '5.0.0',
    syntax: '[VERSION version]',
    summary: 'Draws a small maze, and gives the version.',
    run({ engine: { random }, release, reply }) {
      const rows = Array.from({ length: 8 }, () =>
        Array.from({ length: 48 }, () => '/\\'[random.int32() & 1]).join(''),
      );
      reply.verbatim(`${rows.join('\n')}\nRespite ${RESPITE_VERSION}. Redis ver. ${release.version}\n`);
    },
  },
]);
