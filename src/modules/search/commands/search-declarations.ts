import { family } from '../../../commands/framework/family';
import { keyAt } from '../../../engine/key-specs';
import { del, get, mget } from './documents.lazy';
import { profile, search } from './search.lazy';

const READS = { categories: ['search'], since: '8.0.0', flags: ['readonly'] } as const;

export const searchCommands = family('module', [
  {
    ...READS,
    name: 'ft.search',
    arity: -3,
    syntax:
      'index query [NOCONTENT] [VERBATIM] [WITHSCORES [EXPLAINSCORE]] [WITHPAYLOADS] [WITHSORTKEYS] ' +
      '[INKEYS count key [key ...]] [INFIELDS count field [field ...]] [RETURN count field [field ...]] ' +
      '[SUMMARIZE [FIELDS count field [field ...]] [FRAGS count] [LEN words] [SEPARATOR separator]] ' +
      '[HIGHLIGHT [FIELDS count field [field ...]] [TAGS open close]] [SLOP slop] [INORDER] [LANGUAGE language] ' +
      '[SCORER scorer] [SORTBY field [ASC | DESC]] [LIMIT offset count] [TIMEOUT ms] ' +
      '[PARAMS count name value [name value ...]] [DIALECT dialect]',
    summary: 'Gives the documents that match a query, best first.',
    run: search,
  },
  {
    ...READS,
    name: 'ft.profile',
    arity: -5,
    syntax: 'index <SEARCH | AGGREGATE> [LIMITED] QUERY query [option ...]',
    summary: 'Runs a search or an aggregation, and tells how it went.',
    run: profile,
  },
  { ...READS, name: 'ft.get', arity: 3, syntax: 'index key', summary: "Gives an indexed hash's fields.", run: get },
  {
    ...READS,
    name: 'ft.mget',
    arity: -3,
    syntax: 'index key [key ...]',
    summary: 'Gives the fields of several indexed hashes.',
    run: mget,
  },
  {
    ...READS,
    name: 'ft.del',
    arity: -3,
    flags: ['write'],
    keys: [keyAt(2, 'RM delete')],
    syntax: 'index key [DD]',
    summary: "Deletes a document's key.",
    run: del,
  },
]);
