import { family } from '../framework/family';
import { helpFor } from '../framework/help';
import { unsupported } from '../framework/unsupported';

const FLAGS = ['admin', 'noscript', 'no_async_loading'] as const;
const REASON = 'modules are native code, which Respite never loads';

/** Tools ask which modules there are before they use one. */
export const moduleCommands = family('server', [
  {
    name: 'module|list',
    arity: 2,
    flags: ['admin', 'noscript'],
    tips: ['nondeterministic_output_order'],
    since: '4.0.0',
    syntax: '',
    summary: 'Lists the loaded modules, of which there are none.',
    run: ({ reply }) => reply.array(0),
  },
  unsupported('module|load', -3, '4.0.0', FLAGS, REASON),
  unsupported('module|loadex', -3, '7.0.0', FLAGS, REASON),
  unsupported('module|unload', 3, '4.0.0', FLAGS, REASON),
  helpFor('module', '5.0.0'),
]);
