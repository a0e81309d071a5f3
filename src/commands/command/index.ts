import type { Command } from '../../engine/command';
import { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { globMatches } from '../../support/glob';
import { type Context, family } from '../framework/family';
import { helpFor } from '../framework/help';
import { writeFlags, writeInfo } from './describe';
import { writeDocs } from './docs';

const COMMON = { flags: ['loading', 'stale'], categories: ['connection'] } as const;
const UNORDERED = { ...COMMON, tips: ['nondeterministic_output_order'] };

/** What the server knows about its own commands. All of it comes from their declarations. */
export const commandCommands = family('server', [
  {
    name: 'command',
    arity: -1,
    ...UNORDERED,
    since: '2.8.13',
    syntax: '',
    summary: 'Describes every command.',
    run: describeCommands,
  },
  {
    name: 'command|count',
    arity: 2,
    ...COMMON,
    since: '2.8.13',
    syntax: '',
    summary: 'Counts the commands.',
    run({ engine, reply }) {
      reply.integer(engine.commands.topLevel.length);
    },
  },
  {
    name: 'command|info',
    arity: -2,
    ...UNORDERED,
    since: '2.8.13',
    syntax: '[command-name [command-name ...]]',
    summary: 'Returns the arity, flags and key positions of commands.',
    run: describeCommands,
  },
  {
    name: 'command|docs',
    arity: -2,
    ...UNORDERED,
    since: '7.0.0',
    syntax: '[command-name [command-name ...]]',
    summary: 'Returns the summary and arguments of commands.',
    run(context) {
      const known = namedCommands(context).filter((command) => command !== undefined);
      writeDocs(context.reply, known);
    },
  },
  {
    name: 'command|list',
    arity: -2,
    ...UNORDERED,
    since: '7.0.0',
    syntax: '[FILTERBY <MODULE module-name | ACLCAT category | PATTERN pattern>]',
    summary: 'Lists the names of commands and subcommands.',
    run({ args, engine, reply }) {
      let commands = engine.commands.all;
      if (!args.done) {
        if (args.remaining !== 3 || !args.take('FILTERBY')) fail(SYNTAX_ERROR);
        commands = commands.filter(parseFilter(args));
      }
      reply.bulks(commands.map(({ shownName }) => shownName));
    },
  },
  {
    name: 'command|getkeys',
    arity: -3,
    ...COMMON,
    since: '2.8.13',
    syntax: 'command [arg [arg ...]]',
    summary: 'Picks out the keys in a request.',
    run(context) {
      context.reply.bulks(keysOfRequest(context).map(({ key }) => key));
    },
  },
  {
    name: 'command|getkeysandflags',
    arity: -3,
    ...COMMON,
    since: '7.0.0',
    syntax: 'command [arg [arg ...]]',
    summary: 'Picks out the keys in a request, each with how it is used.',
    run(context) {
      const { reply } = context;
      const keys = keysOfRequest(context);
      reply.array(keys.length);
      for (const { key, flags } of keys) {
        reply.array(2);
        reply.bulk(key);
        writeFlags(reply, flags);
      }
    },
  },
  helpFor('command', '5.0.0', COMMON),
]);

/** Every command, if the request names none. */
function namedCommands({ args, engine: { commands } }: Context): (Command | undefined)[] {
  return args.done ? commands.topLevel : args.restAsText().map((name) => commands.find(name));
}

function describeCommands(context: Context): void {
  const { reply } = context;
  const commands = namedCommands(context);
  reply.array(commands.length);
  for (const command of commands) {
    if (command === undefined) reply.null();
    else writeInfo(reply, command);
  }
}

function parseFilter(args: Args): (command: Command) => boolean {
  const kind = args.oneOf(['MODULE', 'ACLCAT', 'PATTERN']);
  const value = args.text();
  if (kind === 'PATTERN') return ({ name }) => globMatches(value, name, true);
  const wanted = value.toLowerCase();
  return ({ categories }) => kind === 'ACLCAT' && categories.some((category) => category === wanted);
}

function keysOfRequest({ args, engine }: Context): { key: Bytes; flags: readonly string[] }[] {
  const request = new Args(args.rest());
  const command = engine.commands.resolve(request) ?? fail('ERR Invalid command specified');
  if (command.keys.every(({ flags }) => flags.includes('not_key'))) fail('ERR The command has no key arguments');
  if (!command.acceptsCount(request.count)) fail('ERR Invalid number of arguments specified for command');
  const positions = command.findKeys(request) ?? [];
  if (positions.length === 0 && !command.flags.no_mandatory_keys) fail('ERR Invalid arguments specified for command');
  return positions.map(({ index, flags }) => ({ key: request.words[index], flags }));
}
