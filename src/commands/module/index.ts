import type { ReplyValue } from '../../protocol/reply';
import { family } from '../framework/family';
import { helpFor } from '../framework/help';
import type { Module } from '../framework/module';
import { unsupported } from '../framework/unsupported';

const FLAGS = ['admin', 'noscript', 'no_async_loading'] as const;
const REASON = 'modules are native code, which Respite never loads';

/** For MODULE LIST and HELLO. */
export function describeModules(modules: readonly Module[]): ReplyValue {
  return modules.map(({ name, version }) => ({ name, ver: version, path: '', args: [] }));
}

/** Tools ask which modules there are before they use one. */
export const moduleCommands = family('server', [
  {
    name: 'module|list',
    arity: 2,
    flags: ['admin', 'noscript'],
    tips: ['nondeterministic_output_order'],
    since: '4.0.0',
    syntax: '',
    summary: 'Lists the modules that are built in.',
    run: ({ reply, services }) => reply.value(describeModules(services.modules)),
  },
  unsupported('module|load', -3, '4.0.0', FLAGS, REASON),
  unsupported('module|loadex', -3, '7.0.0', FLAGS, REASON),
  unsupported('module|unload', 3, '4.0.0', FLAGS, REASON),
  helpFor('module', '5.0.0'),
]);
