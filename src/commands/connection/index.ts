import type { Flag } from '../../engine/command';
import type { ReplyFields } from '../../protocol/reply';
import { excerpt, fail, SYNTAX_ERROR, wrongArity } from '../../support/errors';
import { checkLabel } from '../client/labels';
import { type Context, family } from '../framework/family';
import { describeModules } from '../module';
import { databaseAt, parseDatabaseIndex } from '../options/database-index';

const ALWAYS_ALLOWED: readonly Flag[] = ['noscript', 'loading', 'stale', 'fast', 'no_auth', 'allow_busy'];

const NO_PASSWORD =
  'ERR AUTH <password> called without any password configured for the default user. ' +
  'Are you sure your configuration is correct?';

const HELLO_NEEDS_AUTH =
  'NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH <user> <pass> ' +
  'option can be used to authenticate the client and select the RESP protocol version at the same time';

/** Opening, checking and ending a conversation. */
export const connectionCommands = family('connection', [
  {
    name: 'ping',
    arity: -1,
    flags: ['fast', 'while_subscribed'],
    tips: ['request_policy:all_shards', 'response_policy:all_succeeded'],
    since: '1.0.0',
    syntax: '[message]',
    summary: 'Answers PONG, or the message.',
    run({ args, client, reply }) {
      if (args.remaining > 1) fail(wrongArity('ping'));
      if (client.inSubscribedMode) reply.bulks(['pong', args.done ? '' : args.next()]);
      else if (args.done) reply.fixedStatus('PONG');
      else reply.bulk(args.next());
    },
  },
  {
    name: 'echo',
    arity: 2,
    flags: ['loading', 'stale', 'fast'],
    since: '1.0.0',
    syntax: 'message',
    summary: 'Answers with the message.',
    run({ args, reply }) {
      reply.bulk(args.next());
    },
  },
  {
    name: 'hello',
    arity: -1,
    flags: ALWAYS_ALLOWED,
    since: '6.0.0',
    syntax: '[protover [AUTH username password] [SETNAME clientname]]',
    summary: 'Chooses the protocol version, optionally logs in, and describes the server.',
    secrets: (words) => words.map((word, at) => (words.slice(Math.max(0, at - 2), at).some(isAuth) ? undefined : word)),
    run: hello,
  },
  {
    name: 'auth',
    arity: -2,
    flags: ALWAYS_ALLOWED,
    since: '1.0.0',
    syntax: '[username] password',
    summary: 'Logs in.',
    secrets: (words) => words.map((word, at) => (at === 0 ? word : undefined)),
    run(context) {
      const { args, engine, reply } = context;
      if (args.remaining > 2) fail(SYNTAX_ERROR);
      if (args.remaining === 1 && engine.access.users.default.needsNoPassword) fail(NO_PASSWORD);
      const username = args.remaining === 2 ? args.text() : 'default';
      logIn(context, username, args.text());
      reply.ok();
    },
  },
  {
    name: 'quit',
    arity: -1,
    flags: [...ALWAYS_ALLOWED, 'not_queued', 'while_subscribed'],
    since: '1.0.0',
    syntax: '',
    summary: 'Closes the connection once its replies are sent.',
    run({ client, reply }) {
      client.closing = true;
      reply.ok();
    },
  },
  {
    name: 'reset',
    arity: 1,
    flags: [...ALWAYS_ALLOWED, 'not_queued', 'while_subscribed'],
    since: '6.2.0',
    syntax: '',
    summary: 'Returns the connection to the state of a new one.',
    run({ client, engine, reply }) {
      if (client.role === 'replica') fail('ERR can only reset normal client connections');
      engine.clients.reset(client);
      client.db = engine.keyspace.databases[0];
      client.name = '';
      client.isNeverEvicted = client.leavesKeysUntouched = client.readsFromReplicas = false;
      if (client.user !== undefined) engine.access.logOut(client);
      reply.protocol = 2;
      reply.status('RESET');
    },
  },
  {
    name: 'select',
    arity: 2,
    flags: ['loading', 'stale', 'fast'],
    since: '1.0.0',
    syntax: 'index',
    summary: 'Switches this connection to another database.',
    run(context) {
      const index = parseDatabaseIndex(context.args);
      if (index !== 0) context.engine.cluster.forbid('SELECT');
      context.client.db = databaseAt(context, index);
      context.reply.ok();
    },
  },
]);

function hello(context: Context): void {
  const { engine, reply, services } = context;
  reply.value({
    ...greet(context),
    mode: engine.cluster.isEnabled ? 'cluster' : 'standalone',
    role: services.replication.linkToPrimary === undefined ? 'master' : 'replica',
    modules: describeModules(context),
  });
}

/** Acts on HELLO's arguments, and gives the fields that its reply starts with in every mode. */
export function greet(context: Context): ReplyFields {
  const { args, client, engine, reply } = context;
  const protocol = args.done ? reply.protocol : args.integer('ERR Protocol version is not an integer or out of range');
  if (protocol !== 2 && protocol !== 3) fail('NOPROTO unsupported protocol version');
  let credentials: [username: string, password: string] | undefined;
  let name = client.name;
  while (!args.done) {
    if (args.remaining > 2 && args.take('AUTH')) credentials = [args.text(), args.text()];
    else if (args.remaining > 1 && args.take('SETNAME')) name = checkLabel(args.text());
    else fail(`ERR Syntax error in HELLO option '${excerpt(args.next())}'`);
  }
  if (credentials !== undefined) logIn(context, ...credentials);
  if (engine.access.needsAuthentication(client)) fail(HELLO_NEEDS_AUTH);
  client.name = name;
  reply.protocol = protocol;
  return { server: 'redis', version: context.release.version, proto: protocol, id: client.id };
}

function isAuth(word: string): boolean {
  return word.toUpperCase() === 'AUTH';
}

function logIn({ client, engine }: Context, username: string, password: string): void {
  if (!engine.access.authenticate(client, username, password)) {
    fail('WRONGPASS invalid username-password pair or user is disabled.');
  }
}
