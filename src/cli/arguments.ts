import { Startup } from '../config/startup';
import { encodeUtf8 } from '../support/bytes';
import { quoteWord, splitWords } from '../support/split-words';

const REQUESTS = new Map<string, 'help' | 'version'>([
  ['--help', 'help'],
  ['-h', 'help'],
  ['--version', 'version'],
  ['-v', 'version'],
]);

/** Reads redis-server's command line: perhaps a file, then flags. Throws an Error of one line, which repeats no value. */
export function parseArguments(given: readonly string[]): Startup | 'help' | 'version' {
  const startup = new Startup();
  const args = given.map(encodeUtf8);
  let at = 0;
  if (given.length > 0 && !given[0].startsWith('-')) startup.readMainFile(given[at++]);
  while (at < args.length) {
    const request = REQUESTS.get(args[at]);
    if (request) return request;
    const { name, words } = readFlag(args[at++]);
    // The first value may itself begin with dashes, as a password can. Only --save may go without one.
    if (words.length === 0 && name.toLowerCase() !== 'save' && at < args.length) words.push(args[at++]);
    while (at < args.length && !args[at].startsWith('--')) words.push(args[at++]);
    startup.add(name, { words, origin: `--${name}` });
  }
  return startup;
}

/** A flag may carry its value in the same argument: `'--maxmemory 1gb'`. */
function readFlag(arg: string): { name: string; words: string[] } {
  if (!arg.startsWith('--')) throw new Error(`${quoteWord(arg)} is not a flag; give settings as --name value`);
  const [name] = arg.slice(2).split(/[\s=]/, 1);
  const rest = arg.slice(2 + name.length);
  if (rest.startsWith('=')) throw new Error(`--${name} takes its value after a space, not after "="`);
  const words = splitWords(rest);
  if (!words) throw new Error(`--${name} has unbalanced quotes`);
  return { name, words };
}
