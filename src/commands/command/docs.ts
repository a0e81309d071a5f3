import type { Command } from '../../engine/command';
import type { Reply } from '../../protocol/reply';
import { writeFlags } from './describe';
import { type Argument, parseSyntax } from './syntax';

/** The reply of COMMAND DOCS. */
export function writeDocs(reply: Reply, commands: readonly Command[]): void {
  reply.map(commands.length);
  for (const { name, group, declaration, subcommands } of commands) {
    const tree = parseSyntax(declaration.syntax);
    reply.bulk(name);
    writeFields(reply, {
      summary: declaration.summary,
      since: declaration.since,
      group,
      arguments: tree.length > 0 ? () => writeArguments(reply, tree) : undefined,
      subcommands: subcommands.length > 0 ? () => writeDocs(reply, subcommands) : undefined,
    });
  }
}

function writeArguments(reply: Reply, tree: readonly Argument[]): void {
  reply.array(tree.length);
  for (const { name, type, token, optional, multiple, multipleToken, children } of tree) {
    const flags = Object.entries({ optional, multiple, multiple_token: multipleToken })
      .filter(([, applies]) => applies)
      .map(([flag]) => flag);
    writeFields(reply, {
      name,
      type,
      display_text: children ? undefined : name,
      token,
      flags: flags.length > 0 ? () => writeFlags(reply, flags) : undefined,
      arguments: children && (() => writeArguments(reply, children)),
    });
  }
}

/** A map of the fields that are defined. A function writes its own value. */
function writeFields(reply: Reply, fields: Record<string, string | (() => void) | undefined>): void {
  const defined = Object.entries(fields).filter(([, value]) => value !== undefined);
  reply.map(defined.length);
  for (const [name, value] of defined) {
    reply.bulk(name);
    if (typeof value === 'function') value();
    else reply.bulk(value);
  }
}
