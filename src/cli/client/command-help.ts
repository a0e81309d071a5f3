import { commandsFor } from '../../commands';
import { MODULES } from '../../modules';

interface Topic {
  /** In capitals, with a space before a subcommand. */
  readonly name: string;
  readonly group: string;
  readonly text: string;
}

/** These come from Respite's own declarations, so they need no server. */
function topics(): Topic[] {
  return commandsFor(MODULES)
    .all.map(({ name: id, group, declaration: { syntax, summary, since } }) => {
      const name = id.replace('|', ' ').toUpperCase();
      const usage = `${name} ${syntax}`.trim();
      return { name, group, text: `\n  ${usage}\n  summary: ${summary}\n  since: ${since}\n  group: ${group}\n` };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

function groups(): string[] {
  return [...new Set(topics().map(({ group }) => `@${group}`))].sort();
}

/** Describes a command with its subcommands, or an `@group` of commands. */
export function helpOn(args: readonly string[]): string {
  const wanted = args.join(' ').toUpperCase();
  const found = topics().filter(
    ({ name, group }) => `${name} `.startsWith(`${wanted} `) || wanted === `@${group.toUpperCase()}`,
  );
  if (found.length > 0) return found.map(({ text }) => text).join('');
  return [
    ...(args.length > 0 ? ['There is no such command or group.'] : []),
    'Type "help COMMAND" for one command, "help @GROUP" for several, Tab to complete a name, and "quit" to leave.',
    `The groups are ${groups().join(' ')}`,
  ].join('\n');
}

/** Completes the name of a command or subcommand, in the case in which it was begun. */
export function complete(line: string): [completions: string[], typed: string] {
  const typed = line.replace(/^\s*(help\s+)?/i, '');
  const isAfterHelp = typed !== line.trimStart();
  const names = [...topics().map(({ name }) => name), ...(isAfterHelp ? groups() : ['HELP'])];
  const isLowerCase = typed !== typed.toUpperCase() || typed.startsWith('@');
  const completions = names
    .filter((name) => name.toUpperCase().startsWith(typed.toUpperCase()))
    .filter((name) => name.includes(' ') === typed.includes(' '))
    .map((name) => typed + (isLowerCase ? name.toLowerCase() : name).slice(typed.length));
  return [completions, typed];
}
