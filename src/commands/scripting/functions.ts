import { dumpLibraries, readLibraries } from '../../persistence/rdb/payload';
import type { Reply } from '../../protocol/reply';
import { SCRIPT_FLAGS } from '../../scripting/flags';
import type { Library } from '../../scripting/library-loader';
import { excerpt, fail } from '../../support/errors';
import { checkGlob, globMatches } from '../../support/glob';
import { family } from '../framework/family';
import { badSubcommand, helpFor } from '../framework/help';

const ON_EVERY_SHARD = ['request_policy:all_shards', 'response_policy:all_succeeded'];
const BAD_POLICY = 'ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.';

/** Libraries of functions. */
export const functionCommands = family('scripting', [
  {
    name: 'function|load',
    arity: -3,
    flags: ['write', 'denyoom', 'noscript'],
    tips: ON_EVERY_SHARD,
    since: '7.0.0',
    syntax: '[REPLACE] function-code',
    summary: 'Adds a library, and gives its name.',
    run(context) {
      const { args, reply, services } = context;
      const replace = args.remaining > 1;
      while (args.remaining > 1) if (!args.take('REPLACE')) fail(`ERR Unknown option given: ${excerpt(args.next())}`);
      reply.bulk(services.scripting.functions.load(args.text(), replace));
      context.journal.countKeylessChange();
    },
  },
  {
    name: 'function|delete',
    arity: 3,
    flags: ['write', 'noscript'],
    tips: ON_EVERY_SHARD,
    since: '7.0.0',
    syntax: 'library-name',
    summary: 'Deletes a library.',
    run(context) {
      if (!context.services.scripting.functions.delete(context.args.text())) fail('ERR Library not found');
      context.journal.countKeylessChange();
      context.reply.ok();
    },
  },
  {
    name: 'function|flush',
    arity: -2,
    flags: ['write', 'noscript'],
    tips: ON_EVERY_SHARD,
    since: '7.0.0',
    syntax: '[ASYNC | SYNC]',
    summary: 'Deletes every library.',
    run(context) {
      const { args, reply, services } = context;
      if (args.remaining > 1) fail(badSubcommand(args));
      args.takeOneOf(['ASYNC', 'SYNC']);
      args.end('ERR FUNCTION FLUSH only supports SYNC|ASYNC option');
      services.scripting.functions.flush();
      context.journal.countKeylessChange();
      reply.ok();
    },
  },
  {
    name: 'function|list',
    arity: -2,
    flags: ['noscript'],
    tips: ['nondeterministic_output_order'],
    since: '7.0.0',
    syntax: '[LIBRARYNAME library-name-pattern] [WITHCODE]',
    summary: 'Describes the libraries and their functions.',
    run({ args, reply, services }) {
      let withCode = false;
      let pattern: string | undefined;
      while (!args.done) {
        if (!withCode && args.take('WITHCODE')) withCode = true;
        else if (pattern !== undefined || !args.take('LIBRARYNAME'))
          fail(`ERR Unknown argument ${excerpt(args.next())}`);
        else pattern = args.done ? fail('ERR library name argument was not given') : checkGlob(args.text());
      }
      const libraries = services.scripting.functions
        .list()
        .filter(({ name }) => globMatches(pattern ?? '*', name, true));
      reply.array(libraries.length);
      for (const library of libraries) describe(reply, library, withCode);
    },
  },
  {
    name: 'function|dump',
    arity: 2,
    flags: ['noscript'],
    since: '7.0.0',
    syntax: '',
    summary: 'Serialises every library, for FUNCTION RESTORE.',
    run({ reply, services }) {
      reply.bulk(dumpLibraries(services.scripting.functions.codes()));
    },
  },
  {
    name: 'function|restore',
    arity: -3,
    flags: ['write', 'denyoom', 'noscript'],
    tips: ON_EVERY_SHARD,
    since: '7.0.0',
    syntax: 'serialized-value [FLUSH | APPEND | REPLACE]',
    summary: 'Adds the libraries that FUNCTION DUMP gave.',
    run(context) {
      const { args, reply, services } = context;
      if (args.remaining > 2) fail(badSubcommand(args));
      const payload = args.next();
      const policy = args.done ? 'APPEND' : args.oneOf(['FLUSH', 'APPEND', 'REPLACE'], BAD_POLICY);
      services.scripting.functions.restore(readLibraries(payload), policy);
      context.journal.countKeylessChange();
      reply.ok();
    },
  },
  {
    name: 'function|kill',
    arity: 2,
    flags: ['noscript', 'allow_busy'],
    tips: ['request_policy:all_shards', 'response_policy:one_succeeded'],
    since: '7.0.0',
    syntax: '',
    summary: 'Stops a busy function that has not written.',
    run({ reply, services }) {
      services.scripting.runner.kill('function');
      reply.ok();
    },
  },
  {
    name: 'function|stats',
    arity: 2,
    flags: ['noscript', 'allow_busy'],
    tips: ['nondeterministic_output', 'request_policy:all_shards', 'response_policy:special'],
    since: '7.0.0',
    syntax: '',
    summary: 'Describes the running function, and counts the libraries.',
    run({ engine, reply, services }) {
      const { runner, functions } = services.scripting;
      const { busy } = runner;
      if (busy?.run.script.kind === 'script') fail(engine.conditions.busyError ?? 'BUSY');
      const running = busy && {
        name: busy.run.script.name,
        command: busy.words,
        duration_ms: Math.floor(engine.stopwatch.lastReading - busy.run.startedAt),
      };
      const counts = { libraries_count: functions.libraryCount, functions_count: functions.functionCount };
      reply.value({ running_script: running ?? null, engines: { LUA: counts } });
    },
  },
  helpFor('function', '7.0.0'),
]);

function describe(reply: Reply, { name, code, functions }: Library, withCode: boolean): void {
  reply.map(withCode ? 4 : 3);
  for (const word of ['library_name', name, 'engine', 'LUA', 'functions']) reply.bulk(word);
  reply.array(functions.length);
  for (const { name, description, flags } of functions) {
    reply.map(3);
    for (const word of ['name', name, 'description', description, 'flags']) reply.bulk(word);
    reply.set(flags.size);
    for (const flag of SCRIPT_FLAGS) if (flags.has(flag)) reply.status(flag);
  }
  if (withCode) for (const word of ['library_code', code]) reply.bulk(word);
}
