import type { ReplyValue } from '../../protocol/reply';
import type { Context } from '../framework/context';
import { family } from '../framework/family';
import { helpFor } from '../framework/help';
import type { Module } from '../framework/module';
import { unsupported } from '../framework/unsupported';

const FLAGS = ['admin', 'noscript', 'no_async_loading'] as const;
const REASON = 'modules are native code, which Respite never loads';

/** Redis has come with its modules since 8.0. */
export function visibleModules({ release, services }: Context): readonly Module[] {
  return release.has('8.0') ? services.modules : [];
}

/** For MODULE LIST and HELLO. */
export function describeModules(context: Context): ReplyValue {
  return visibleModules(context).map(({ name, version }) => ({ name, ver: version, path: '', args: [] }));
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
    run: (context) => context.reply.value(describeModules(context)),
  },
  unsupported('module|load', -3, '4.0.0', FLAGS, REASON),
  unsupported('module|loadex', -3, '7.0.0', FLAGS, REASON),
  unsupported('module|unload', 3, '4.0.0', FLAGS, REASON),
  helpFor('module', '5.0.0'),
]);
