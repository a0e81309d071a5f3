import type { Flag } from '../../engine/command';
import { fail } from '../../support/errors';
import type { CommandDeclaration } from './family';

/** A Redis command that Respite knows and refuses. The reason is also its line in the command table. */
export function unsupported(
  name: string,
  arity: number,
  since: string,
  flags: readonly Flag[],
  reason: string,
): CommandDeclaration {
  return {
    name,
    arity,
    flags,
    since,
    syntax: Math.abs(arity) > name.split('|').length || arity < 0 ? '[arg [arg ...]]' : '',
    summary: `Not supported: ${reason}.`,
    run: () => fail(`ERR ${name.replace('|', ' ').toUpperCase()} is not supported: ${reason}`),
  };
}
