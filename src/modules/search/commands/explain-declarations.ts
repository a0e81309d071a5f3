import { family } from '../../../commands/framework/family';
import { explainAsLines, explainAsText } from './explain.lazy';

const COMMON = {
  arity: -3,
  flags: ['readonly'],
  categories: ['search'],
  since: '8.0.0',
  syntax: 'index query [VERBATIM] [LANGUAGE language] [PARAMS count name value [name value ...]] [DIALECT dialect]',
} as const;

export const explainCommands = family('module', [
  { ...COMMON, name: 'ft.explain', summary: 'Shows how a query is parsed and expanded.', run: explainAsText },
  { ...COMMON, name: 'ft.explaincli', summary: 'Shows how a query is parsed, a line at a time.', run: explainAsLines },
]);
