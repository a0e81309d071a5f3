import { family } from '../../../commands/framework/family';
import { tagvals } from './tags.lazy';

export const tagCommands = family('module', [
  {
    name: 'ft.tagvals',
    arity: 3,
    flags: ['readonly'],
    categories: ['search', 'dangerous'],
    since: '8.0.0',
    syntax: 'index field',
    summary: 'Gives the distinct values of a tag field.',
    run: tagvals,
  },
]);
