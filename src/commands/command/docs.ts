import type { Command } from '../../engine/command';
import type { Reply } from '../../protocol/reply';
import { complexityOf } from './complexity';
import { writeFlags } from './describe';
import { DEPRECATIONS, SYSTEM_COMMANDS } from './status';
import { type Argument, parseSyntax } from './syntax';
import { typeOfValue } from './value-types';

type Field = string | number | (() => void) | undefined;

/** The reply of COMMAND DOCS. */
export function writeDocs(reply: Reply, commands: readonly Command[]): void {
  reply.map(commands.length);
  for (const command of commands) {
    const { name, group, declaration, subcommands } = command;
    const tree = parseSyntax(declaration.syntax);
    const [deprecatedSince, replacement] = DEPRECATIONS[name] ?? [];
    reply.bulk(command.shownName);
    writeFields(reply, {
      summary: declaration.summary,
      since: declaration.since,
      group,
      complexity: complexityOf(name),
      doc_flags: flagsField(reply, { deprecated: replacement !== undefined, syscmd: SYSTEM_COMMANDS.includes(name) }),
      deprecated_since: deprecatedSince,
      replaced_by: replacement,
      arguments: tree.length > 0 ? () => writeArguments(reply, command, tree, keysIn(tree)) : undefined,
      subcommands: subcommands.length > 0 ? () => writeDocs(reply, subcommands) : undefined,
    });
  }
}

function writeArguments(reply: Reply, command: Command, tree: readonly Argument[], keys: readonly Argument[]): void {
  reply.array(tree.length);
  for (const argument of tree) {
    const { name, type, token, optional, multiple, multipleToken, children } = argument;
    writeFields(reply, {
      name,
      type: type === 'string' ? typeOfValue(name, command) : type,
      display_text: children ? undefined : name,
      key_spec_index: keySpecIndex(command, argument, keys),
      token,
      flags: flagsField(reply, { optional, multiple, multiple_token: multipleToken }),
      arguments: children && (() => writeArguments(reply, command, children, keys)),
    });
  }
}

function keysIn(tree: readonly Argument[]): Argument[] {
  return tree.flatMap((argument) => (argument.type === 'key' ? [argument] : keysIn(argument.children ?? [])));
}

/** Keys and specs come in the same order. One spec may cover several keys, and SORT has one for its patterns. */
function keySpecIndex({ keys: specs }: Command, argument: Argument, keys: readonly Argument[]): number | undefined {
  const place = keys.indexOf(argument);
  if (place < 0 || specs.length === 0) return undefined;
  const lastSpec = specs.length - 1;
  return place > 0 && place === keys.length - 1 ? lastSpec : Math.min(place, lastSpec);
}

/** The names of those that apply, or no field if none does. */
function flagsField(reply: Reply, flags: Record<string, boolean | undefined>): Field {
  const names = Object.keys(flags).filter((name) => flags[name]);
  return names.length > 0 ? () => writeFlags(reply, names) : undefined;
}

/** A map of the fields that are defined. A function writes its own value. */
function writeFields(reply: Reply, fields: Record<string, Field>): void {
  const defined = Object.entries(fields).filter(([, value]) => value !== undefined);
  reply.map(defined.length);
  for (const [name, value] of defined) {
    reply.bulk(name);
    if (typeof value === 'function') value();
    else reply.value(value ?? null);
  }
}
