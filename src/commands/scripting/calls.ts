import type { Demands } from '../../engine/command';
import { countedKeys } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import { parseScript, type ScriptFlags } from '../../scripting/flags';
import type { Runnable } from '../../scripting/script-run';
import { SHA_LENGTH } from '../../scripting/sha-cache';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { type CommandDeclaration, type Context, family } from '../framework/family';

const NO_SCRIPT = 'NOSCRIPT No matching script. Please use EVAL.';

/** One way of naming Lua code, which makes a command and its read-only twin. */
interface Way {
  readonly name: string;
  readonly since: string;
  readonly subject: string;
  readonly summary: string;
  flagsOf(context: Context, subject: Bytes): ScriptFlags;
  /** Reads the arguments up to the first key. */
  parse(context: Context): [script: Runnable, keyCount: number];
}

/** Running Lua. */
export const callCommands = family('scripting', [
  ...withReadOnlyTwin({
    name: 'eval',
    since: '2.6.0',
    subject: 'script',
    summary: 'Runs a Lua script',
    flagsOf: (_, source) => shebangFlags(source),
    parse({ args, services }) {
      const source = args.next();
      const keyCount = parseKeyCount(args);
      return [services.scripting.scripts.add(source, 'evaluated'), keyCount];
    },
  }),
  ...withReadOnlyTwin({
    name: 'evalsha',
    since: '2.6.0',
    subject: 'sha1',
    summary: 'Runs a cached script',
    flagsOf: ({ services }, sha) => services.scripting.scripts.flagsOf(sha),
    parse({ args, services }) {
      const sha = args.next();
      if (sha.length !== SHA_LENGTH) fail(NO_SCRIPT);
      const keyCount = parseKeyCount(args);
      return [services.scripting.scripts.find(sha) ?? fail(NO_SCRIPT), keyCount];
    },
  }),
  ...withReadOnlyTwin({
    name: 'fcall',
    since: '7.0.0',
    subject: 'function',
    summary: "Calls a library's function",
    flagsOf: ({ services }, name) => services.scripting.functions.peek(name.toString())?.flags,
    parse({ args, services }) {
      const callable = services.scripting.functions.find(args.text()) ?? fail('ERR Function not found');
      return [callable, parseKeyCount(args, 'ERR Bad number of keys provided')];
    },
  }),
]);

function withReadOnlyTwin({ name, since, subject, summary, flagsOf, parse }: Way): CommandDeclaration[] {
  const flags = ['noscript', 'stale', 'skip_monitor', 'no_mandatory_keys'] as const;
  const shared = {
    arity: -3,
    syntax: `${subject} numkeys [key [key ...]] [arg [arg ...]]`,
    demands: (context: Context, args: Args) => demandsOf(flagsOf(context, args.words[1])),
    run(context: Context): void {
      const [script, keyCount] = parse(context);
      context.services.scripting.runner.run(script, context.client, keyCount);
    },
  };
  return [
    {
      ...shared,
      name,
      flags: [...flags, 'may_replicate'],
      keys: [countedKeys(2, 'RW access update')],
      since,
      summary: `${summary}.`,
    },
    {
      ...shared,
      name: `${name}_ro`,
      flags: [...flags, 'readonly'],
      keys: [countedKeys(2, 'RO access')],
      since: '7.0.0',
      summary: `${summary} that only reads.`,
    },
  ];
}

function parseKeyCount(args: Args, error?: string): number {
  const count = args.integer(error);
  if (count > args.remaining) fail("ERR Number of keys can't be greater than number of args");
  if (count < 0) fail("ERR Number of keys can't be negative");
  return count;
}

function shebangFlags(source: Bytes): ScriptFlags {
  if (source.length < 2 || !source.slice(0, 2).is('#!')) return undefined;
  try {
    return parseScript(source.toString()).flags;
  } catch {
    // Running it will report the mistake.
    return undefined;
  }
}

function demandsOf(flags: ScriptFlags): Demands | undefined {
  if (flags === undefined) return undefined;
  const write = !flags.has('no-writes');
  return { write, denyoom: write && !flags.has('allow-oom'), stale: flags.has('allow-stale'), may_replicate: false };
}
