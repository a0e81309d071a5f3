import { Startup } from '../config/startup';
import { parseRedisUrl, type Target } from '../replication/target';
import { encodeUtf8 } from '../support/bytes';
import { quoteWord, splitWords } from '../support/split-words';

interface Flag {
  readonly name: string;
  readonly words: string[];
}

const REQUESTS = new Map<string, 'help' | 'version'>([
  ['help', 'help'],
  ['h', 'help'],
  ['version', 'version'],
  ['v', 'version'],
]);

/** Reads redis-server's command line: perhaps a file, then flags. Throws an Error of one line, which repeats no value. */
export function parseArguments(given: readonly string[]): Startup | 'help' | 'version' {
  const startup = new Startup();
  const hasFile = given.length > 0 && !given[0].startsWith('-');
  if (hasFile) startup.readMainFile(given[0]);
  for (const { name, words } of readFlags(given.slice(hasFile ? 1 : 0).map(encodeUtf8))) {
    const request = REQUESTS.get(name);
    if (request) return request;
    startup.add(name, { words, origin: `--${name}` });
  }
  return startup;
}

/** Groups arguments into settings' names and their values. */
export function* readFlags(args: readonly string[]): Generator<Flag> {
  let at = 0;
  while (at < args.length) {
    const { name, words } = readFlag(args[at++]);
    // The first value may itself begin with dashes, as a password can. Only --save may go without one.
    if (words.length === 0 && name.toLowerCase() !== 'save' && at < args.length) words.push(args[at++]);
    while (at < args.length && !args[at].startsWith('--')) words.push(args[at++]);
    yield { name, words };
  }
}

/** A flag may carry its value in the same argument: `'--maxmemory 1gb'`. */
function readFlag(arg: string): Flag {
  if (arg === '-h' || arg === '-v') return { name: arg.slice(1), words: [] };
  if (!arg.startsWith('--')) throw new Error(`${quoteWord(arg)} is not a flag; give settings as --name value`);
  const [name] = arg.slice(2).split(/[\s=]/, 1);
  const rest = arg.slice(2 + name.length);
  if (rest.startsWith('=')) throw new Error(`--${name} takes its value after a space, not after "="`);
  const words = splitWords(rest);
  if (!words) throw new Error(`--${name} has unbalanced quotes`);
  return { name, words };
}

/** `--clone` is a deed and not a setting, so that CONFIG REWRITE can't make it happen again at the next start. */
export function takeClone(args: readonly string[]): { flags: readonly string[]; cloneFrom?: Target } {
  const at = args.indexOf('--clone');
  if (at < 0) return { flags: args };
  const cloneFrom = parseRedisUrl(args[at + 1] ?? '');
  if (Number(cloneFrom.db ?? 0) !== 0) throw new Error('--clone copies every database, so its URL may not name one');
  return { flags: args.toSpliced(at, 2), cloneFrom };
}
