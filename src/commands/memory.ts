import { keyAt } from '../engine/key-specs';
import { NO_ENTRY } from '../storage/column';
import { fail, SYNTAX_ERROR } from '../support/errors';
import { family } from './family';
import { helpFor } from './help';

/** Where the memory goes. */
export const memoryCommands = family('server', [
  {
    name: 'memory|usage',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(2, 'RO')],
    since: '4.0.0',
    syntax: 'key [SAMPLES count]',
    summary: "Gives a key's share of the used memory. Sizes are always known, so SAMPLES changes nothing.",
    run({ args, db, reply }) {
      const key = args.next();
      while (!args.done) if (!args.take('SAMPLES') || args.integer() < 0) fail(SYNTAX_ERROR);
      const id = db.peek(key);
      reply.value(id === NO_ENTRY ? null : db.store.memoryOf(id));
    },
  },
  helpFor('memory', '4.0.0'),
]);
