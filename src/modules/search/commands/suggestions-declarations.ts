import { family } from '../../../commands/framework/family';
import { keyAt } from '../../../engine/key-specs';
import { sugadd, sugdel, sugget, suglen } from './suggestions.lazy';

/** Redis asks for the right to write the key even of the commands that only read it. */
const COMMON = { keys: [keyAt(1, 'RW access update')], categories: ['search'], since: '8.0.0' } as const;

export const suggestionCommands = family('module', [
  {
    ...COMMON,
    name: 'ft.sugadd',
    arity: -4,
    flags: ['write', 'denyoom'],
    syntax: 'key string score [INCR] [PAYLOAD payload]',
    summary: 'Adds an auto-complete suggestion, or changes its score.',
    run: sugadd,
  },
  {
    ...COMMON,
    name: 'ft.sugget',
    arity: -3,
    flags: ['readonly'],
    syntax: 'key prefix [FUZZY] [TRIM] [WITHSCORES] [WITHPAYLOADS] [MAX count]',
    summary: 'Gives the best suggestions that start with a prefix.',
    run: sugget,
  },
  {
    ...COMMON,
    name: 'ft.sugdel',
    arity: 3,
    flags: ['write'],
    syntax: 'key string',
    summary: 'Removes a suggestion.',
    run: sugdel,
  },
  {
    ...COMMON,
    name: 'ft.suglen',
    arity: 2,
    flags: ['readonly'],
    syntax: 'key',
    summary: 'Counts the suggestions under a key.',
    run: suglen,
  },
]);
