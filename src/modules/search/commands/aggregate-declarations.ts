import { family } from '../../../commands/framework/family';
import { aggregate, cursor } from './aggregate.lazy';

const READS = { categories: ['search'], since: '8.0.0', flags: ['readonly'] } as const;

export const aggregateCommands = family('module', [
  {
    ...READS,
    name: 'ft.aggregate',
    arity: -3,
    syntax:
      'index query [VERBATIM] [ADDSCORES] [LOAD count field [field ...]] ' +
      '[GROUPBY count property [property ...] [REDUCE function count [arg [arg ...]] [AS name]]] ' +
      '[SORTBY count property [ASC | DESC] [MAX count]] [APPLY expression AS name] [FILTER expression] ' +
      '[LIMIT offset count] [WITHCURSOR [COUNT count] [MAXIDLE ms]] ' +
      '[PARAMS count name value [name value ...]] [DIALECT dialect]',
    summary: 'Groups, transforms and sorts the documents that match a query.',
    run: aggregate,
  },
  {
    ...READS,
    name: 'ft.cursor',
    arity: -4,
    syntax: 'READ | DEL | GC index cursor [COUNT count]',
    summary: "Reads more of an aggregation's rows, or drops its cursor.",
    run: cursor,
  },
]);
