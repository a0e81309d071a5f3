import type { Args } from '../../protocol/args';
import type { CommandDeclaration } from './family';

/** A container's HELP subcommand, which lists its siblings from their declarations. */
export function helpFor(container: string, since: string, extra: Partial<CommandDeclaration> = {}): CommandDeclaration {
  return {
    name: `${container}|help`,
    arity: 2,
    flags: ['loading', 'stale'],
    since,
    syntax: '',
    summary: 'Lists these subcommands.',
    ...extra,
    run({ engine, reply }) {
      const lines = [`${container.toUpperCase()} <subcommand> [<arg> [value] [opt] ...]. Subcommands are:`];
      for (const { name, declaration } of engine.commands.find(container)?.subcommands ?? []) {
        lines.push(`${name.split('|')[1].toUpperCase()} ${declaration.syntax}`.trim(), `    ${declaration.summary}`);
      }
      reply.array(lines.length);
      for (const line of lines) reply.status(line);
    },
  };
}

/** The error for a subcommand given arguments that its arity allows but it can't use. */
export function badSubcommand({ words }: Args): string {
  const container = words[0].toString().toUpperCase();
  return `ERR unknown subcommand or wrong number of arguments for '${words[1]}'. Try ${container} HELP.`;
}
