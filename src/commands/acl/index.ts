import { randomBytes } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { explain } from '../../engine/acl/access';
import type { Flag } from '../../engine/command';
import { replaceFile } from '../../persistence/files';
import { Args } from '../../protocol/args';
import { excerpt, fail, messageOf, wrongArity } from '../../support/errors';
import { type Context, family, ON_EVERY_NODE } from '../framework/family';
import { badSubcommand, helpFor } from '../framework/help';

const ANYONE: readonly Flag[] = ['noscript', 'loading', 'stale'];
const ADMIN = { flags: ['admin', ...ANYONE], since: '6.0.0' } as const;
const MAX_PASSWORD_BITS = 4096;
const NO_FILE =
  'ERR This Redis instance is not configured to use an ACL file. You may want to specify users via the ACL SETUSER ' +
  'command and then issue a CONFIG REWRITE (assuming you have a Redis configuration file set) in order to store users ' +
  'in the Redis configuration.';

const hideArguments = (words: readonly string[]): (string | undefined)[] =>
  words.map((word, at) => (at < 2 ? word : undefined));

/** Users and their rights. */
export const aclCommands = family('server', [
  {
    ...ADMIN,
    name: 'acl|setuser',
    arity: -3,
    tips: ON_EVERY_NODE,
    syntax: 'username [rule [rule ...]]',
    summary: 'Creates a user, or changes one, by rules that are applied in order.',
    secrets: hideArguments,
    run({ args, engine, reply }) {
      engine.access.users.edit(args.text(), args.restAsText());
      reply.ok();
    },
  },
  {
    ...ADMIN,
    name: 'acl|getuser',
    arity: 3,
    syntax: 'username',
    summary: "Describes a user's rights.",
    secrets: hideArguments,
    run({ args, engine, reply }) {
      const user = engine.access.users.get(args.text());
      if (user === undefined) return reply.null();
      const [own, ...selectors] = user.selectors.map(({ parts }) => parts);
      const fields = Object.entries({ passwords: [...user.passwords], ...own, selectors });
      reply.map(1 + fields.length);
      reply.bulk('flags');
      reply.set(user.flags.length);
      for (const value of [...user.flags, ...fields.flat()]) reply.value(value);
    },
  },
  {
    ...ADMIN,
    name: 'acl|deluser',
    arity: -3,
    tips: ON_EVERY_NODE,
    syntax: 'username [username ...]',
    summary: 'Deletes users, and closes their connections.',
    secrets: hideArguments,
    run({ args, engine, reply }) {
      reply.integer(engine.access.users.delete(args.restAsText()));
    },
  },
  {
    ...ADMIN,
    name: 'acl|list',
    arity: 2,
    syntax: '',
    summary: 'Gives every user, as a line of an ACL file.',
    run: ({ engine, reply }) => reply.bulks(engine.access.users.all.map(String)),
  },
  {
    ...ADMIN,
    name: 'acl|users',
    arity: 2,
    syntax: '',
    summary: 'Lists the names of the users.',
    run: ({ engine, reply }) => reply.bulks(engine.access.users.all.map(({ name }) => name)),
  },
  {
    name: 'acl|whoami',
    arity: 2,
    flags: ANYONE,
    since: '6.0.0',
    syntax: '',
    summary: "Names this connection's user.",
    run: ({ client, reply }) => reply.bulk(client.user?.name ?? 'default'),
  },
  {
    name: 'acl|cat',
    arity: -2,
    flags: ANYONE,
    since: '6.0.0',
    syntax: '[category]',
    summary: 'Lists the categories, or the commands in one.',
    run({ args, engine, reply }) {
      if (args.done) return reply.bulks(engine.commands.categories);
      if (args.remaining > 1) fail(badSubcommand(args));
      const wanted = args.text();
      const category = engine.commands.categories.find((name) => name === wanted.toLowerCase());
      if (category === undefined) fail(`ERR Unknown category '${excerpt(wanted, 128)}'`);
      reply.bulks(
        engine.commands.all.filter(({ categories }) => categories.includes(category)).map(({ shownName }) => shownName),
      );
    },
  },
  {
    name: 'acl|genpass',
    arity: -2,
    flags: ANYONE,
    since: '6.0.0',
    syntax: '[bits]',
    summary: 'Makes a random password, of 256 bits by default.',
    run({ args, reply }) {
      if (args.remaining > 1) fail(badSubcommand(args));
      const bits = args.done ? 256 : args.integer();
      if (bits <= 0 || bits > MAX_PASSWORD_BITS) {
        fail(
          `ERR ACL GENPASS argument must be the number of bits for the output password, a positive number up to ${MAX_PASSWORD_BITS}`,
        );
      }
      reply.bulk(
        randomBytes(Math.ceil(bits / 8))
          .toString('hex')
          .slice(0, Math.ceil(bits / 4)),
      );
    },
  },
  {
    ...ADMIN,
    name: 'acl|dryrun',
    arity: -4,
    since: '7.0.0',
    syntax: 'username command [arg [arg ...]]',
    summary: 'Says whether a user may run a command, without running it.',
    secrets: hideArguments,
    run({ args, engine, reply }) {
      const user = engine.access.users.get(args.text()) ?? fail(`ERR User '${excerpt(args.previous)}' not found`);
      const request = new Args(args.rest());
      const command = engine.commands.resolve(request) ?? fail(`ERR Command '${excerpt(request.words[0])}' not found`);
      if (!command.acceptsCount(request.count)) fail(wrongArity(command.shownName));
      const denial = user.check(command, request);
      if (denial === undefined) reply.ok();
      else reply.bulk(explain(denial, user, command, request));
    },
  },
  {
    ...ADMIN,
    name: 'acl|log',
    arity: -2,
    syntax: '[count | RESET]',
    summary: 'Lists the latest denials and failed logins, or clears them.',
    run({ args, engine, now, reply }) {
      const { log } = engine.access;
      if (args.remaining > 1) fail(badSubcommand(args));
      if (args.take('RESET')) {
        log.entries = [];
        return reply.ok();
      }
      const entries = log.entries.toReversed().slice(0, args.done ? 10 : Math.max(0, args.integer()));
      reply.array(entries.length);
      for (const { count, reason, context, object, username, client, id, createdAt, updatedAt } of entries) {
        const before = Object.entries({ count, reason, context, object, username });
        const after = Object.entries({
          'client-info': client,
          'entry-id': id,
          'timestamp-created': createdAt,
          'timestamp-last-updated': updatedAt,
        });
        reply.map(before.length + 1 + after.length);
        for (const value of [...before.flat(), 'age-seconds']) reply.value(value);
        reply.double((now - updatedAt) / 1000);
        for (const value of after.flat()) reply.value(value);
      }
    },
  },
  {
    ...ADMIN,
    name: 'acl|load',
    arity: 2,
    syntax: '',
    summary: "Replaces the users with the ACL file's, unless it has a mistake.",
    run(context) {
      aclFile(context);
      try {
        context.engine.access.users.loadFile();
      } catch (error) {
        fail(`ERR ${messageOf(error)}`);
      }
      context.reply.ok();
    },
  },
  {
    ...ADMIN,
    name: 'acl|save',
    arity: 2,
    tips: ON_EVERY_NODE,
    syntax: '',
    summary: 'Writes the users to the ACL file.',
    run(context) {
      const { engine, reply } = context;
      const path = aclFile(context);
      const text = engine.access.users.all.map((user) => `${user}\n`).join('');
      try {
        replaceFile(existsSync(path) ? realpathSync(path) : path, Buffer.from(text, 'latin1'));
      } catch (error) {
        engine.log.error(`can't save ${path}: ${messageOf(error)}`);
        fail('ERR There was an error trying to save the ACLs. Please check the server logs for more information');
      }
      reply.ok();
    },
  },
  helpFor('acl', '6.0.0'),
]);

function aclFile({ engine }: Context): string {
  return engine.config.get('aclfile') || fail(NO_FILE);
}
