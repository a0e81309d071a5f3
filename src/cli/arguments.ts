import { DECLARATIONS, findSetting, type SettingName } from '../config/catalog';
import { describeUnknownSetting } from '../config/unknown-setting';
import { decodeUtf8, encodeUtf8 } from '../support/bytes';
import { quoteWord, splitWords } from '../support/split-words';

export type Invocation =
  | { readonly action: 'help' | 'version' }
  | { readonly action: 'serve'; readonly settings: [name: SettingName, value: string][] };

const REQUESTS = new Map<string, Invocation>([
  ['--help', { action: 'help' }],
  ['-h', { action: 'help' }],
  ['--version', { action: 'version' }],
  ['-v', { action: 'version' }],
]);

/** Reads redis-server's command line. Throws an Error of one line, which never repeats a setting's value. */
export function parseArguments(args: readonly string[]): Invocation {
  const settings: [SettingName, string][] = [];
  let saveRules = '';
  for (let at = 0; at < args.length; ) {
    const request = REQUESTS.get(args[at]);
    if (request) return request;
    const { name, words } = readFlag(args[at++]);
    // The first value may itself begin with dashes, as a password can. Only --save may go without one.
    if (words.length === 0 && name !== 'save' && at < args.length) words.push(args[at++]);
    while (at < args.length && !args[at].startsWith('--')) words.push(args[at++]);
    let value = joinWords(name, words);
    if (name === 'save') {
      // Each --save adds to the rules before it, and an empty one clears them.
      saveRules = value && `${saveRules} ${value}`.trimStart();
      value = saveRules;
    }
    settings.push([name, value]);
  }
  return { action: 'serve', settings };
}

/** A flag may carry its value in the same argument: `'--maxmemory 1gb'`. */
function readFlag(arg: string): { name: SettingName; words: string[] } {
  if (!arg.startsWith('--')) {
    const problem = /^-./.test(arg) ? 'is not a flag' : 'is not a flag, and configuration files are not supported';
    throw new Error(`${quoteWord(encodeUtf8(arg))} ${problem}; give settings as --name value`);
  }
  const [spelling] = arg.slice(2).split(/[\s=]/, 1);
  const name = findSetting(spelling);
  if (!name) throw new Error(describeUnknownSetting(spelling));
  const rest = arg.slice(2 + spelling.length);
  if (rest.startsWith('=')) throw new Error(`--${name} takes its value after a space, not after "="`);
  const words = splitWords(encodeUtf8(rest));
  if (!words) throw new Error(`--${name} has unbalanced quotes`);
  return { name, words: words.map(decodeUtf8) };
}

function joinWords(name: SettingName, words: readonly string[]): string {
  if (words.length === 0 && name !== 'save') throw new Error(`--${name} needs a value`);
  if (words.length > 1 && !DECLARATIONS[name].kind.takesWords) {
    throw new Error(`--${name} takes one value, but was given ${words.length}`);
  }
  return words.join(' ');
}
