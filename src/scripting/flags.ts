import { fail } from '../support/errors';
import { splitWords } from '../support/split-words';

/** In the order that FUNCTION LIST gives them. */
export const SCRIPT_FLAGS = [
  'no-writes',
  'allow-oom',
  'allow-stale',
  'no-cluster',
  'allow-cross-slot-keys',
  // Upstash's, which lets other commands run beside the script there. Here every script runs alone.
  'allow-key-locking',
] as const;

export type ScriptFlag = (typeof SCRIPT_FLAGS)[number];

/** What a script has declared. Undefined for one with no shebang, which is checked call by call instead. */
export type ScriptFlags = ReadonlySet<ScriptFlag> | undefined;

export function findScriptFlag(name: string): ScriptFlag | undefined {
  return SCRIPT_FLAGS.find((flag) => flag === name);
}

/** Splits off a first line such as `#!lua flags=no-writes`. The body keeps the line's end, and so its numbering. */
export function splitShebang(source: string, error: string): { engine: string; options: string[]; body: string } {
  const end = source.indexOf('\n');
  const [first, ...options] = (end < 0 ? undefined : splitWords(source.slice(0, end))) ?? fail(error);
  return { engine: first.slice('#!'.length), options, body: source.slice(end) };
}

export function parseScript(source: string, allowsShebang = true): { flags: ScriptFlags; body: string } {
  if (!allowsShebang || !source.startsWith('#!')) return { flags: undefined, body: source };
  const { engine, options, body } = splitShebang(source, 'ERR Invalid script shebang');
  if (engine !== 'lua') fail(`ERR Unexpected engine in script shebang: #!${engine}`);
  const names = options.flatMap((option) => {
    if (!option.startsWith('flags=')) fail(`ERR Unknown lua shebang option: ${option}`);
    return option === 'flags=' ? [] : option.slice('flags='.length).split(',');
  });
  const flags = names.map((name) => findScriptFlag(name) ?? fail(`ERR Unexpected flag in script shebang: ${name}`));
  return { flags: new Set(flags), body };
}
