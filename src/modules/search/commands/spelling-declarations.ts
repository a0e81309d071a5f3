import { family } from '../../../commands/framework/family';
import { dictadd, dictdel, dictdump, spellcheck } from './spelling.lazy';

const COMMON = { categories: ['search'], since: '8.0.0' } as const;

export const spellingCommands = family('module', [
  {
    ...COMMON,
    name: 'ft.dictadd',
    loggedAs: ['_ft.dictadd'],
    arity: -3,
    flags: ['write', 'denyoom'],
    syntax: 'dictionary term [term ...]',
    summary: 'Adds terms to a spelling dictionary.',
    run: dictadd,
  },
  {
    ...COMMON,
    name: 'ft.dictdel',
    loggedAs: ['_ft.dictdel'],
    arity: -3,
    flags: ['write'],
    syntax: 'dictionary term [term ...]',
    summary: 'Removes terms from a spelling dictionary.',
    run: dictdel,
  },
  {
    ...COMMON,
    name: 'ft.dictdump',
    arity: 2,
    flags: ['readonly'],
    syntax: 'dictionary',
    summary: 'Lists the terms of a spelling dictionary.',
    run: dictdump,
  },
  {
    ...COMMON,
    name: 'ft.spellcheck',
    arity: -3,
    flags: ['readonly'],
    syntax:
      'index query [DISTANCE distance] [TERMS <INCLUDE | EXCLUDE> dictionary [TERMS <INCLUDE | EXCLUDE> dictionary ...]] [DIALECT dialect]',
    summary: "Suggests corrections for the words of a query that an index doesn't have.",
    run: spellcheck,
  },
]);
