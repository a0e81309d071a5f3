import { readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, win32 } from 'node:path';
import { decodeUtf8 } from '../support/bytes';
import { describeSystemError } from '../support/errors';
import { globMatches } from '../support/glob';
import { quoteWord, splitWords } from '../support/split-words';
import { DECLARATIONS, findSetting, type SettingName } from './catalog';
import { settingOfArgument } from './settings/modules';
import { readLines } from './text-file';
import { describeUnknownSetting } from './unknown-setting';

/** A line of redis.conf, or a flag, after its name. The words are bytes. */
export interface Directive {
  readonly words: readonly string[];
  /** For errors: `redis.conf:12`, or `--port`. */
  readonly origin: string;
}

interface Assignment {
  readonly name: SettingName;
  readonly value: string;
  readonly origin: string | undefined;
  /** The real path of the file it came from. */
  readonly file?: string;
}

/** Redis still accepts these, and ignores them. */
const RETIRED = ['list-max-ziplist-entries', 'list-max-ziplist-value', 'lua-replicate-commands'];
const REFUSED = new Map([
  ['sentinel', `Respite can't run as a Sentinel of other servers; "respite sentinel" starts a whole group for tests`],
  ['cluster', 'this is not a setting; "respite cluster" starts a whole cluster for tests'],
]);

/** What a server is told before it starts, by redis.conf and then by flags. Its errors never repeat a value. */
export class Startup {
  /** The real path of the main file. */
  file: string | undefined = undefined;
  readonly assignments: Assignment[] = [];
  readonly renames: Directive[] = [];
  users: (Directive & { readonly file: string | undefined })[] = [];
  private readonly modules: Directive[] = [];
  private readonly ignored = new Set<string>();
  /** The files being read, outermost first. */
  private readonly open: string[] = [];

  /** The names given that do nothing here. */
  get inertNames(): string[] {
    const inert = this.assignments.filter(({ name }) => DECLARATIONS[name].state === 'inert');
    return [...new Set([...inert.map(({ name }) => name), ...this.ignored])];
  }

  /** Nothing is ever loaded: a `loadmodule` line must name one of the libraries whose commands are built in. */
  checkModules(builtIn: readonly string[]): void {
    for (const { words, origin } of this.modules) {
      if (builtIn.includes(libraryName(words[0]))) continue;
      const file = quoteWord(win32.basename(words[0]));
      throw new Error(`${origin}: Respite can't load modules, and ${file} is not built in`);
    }
  }

  readMainFile(path: string): void {
    this.file = this.readFile(path);
  }

  add(spelling: string, { words, origin }: Directive): void {
    const keyword = spelling.toLowerCase();
    const name = findSetting(spelling);
    const check = (holds: boolean, problem: string): void => {
      if (!holds) throw new Error(`${origin}: ${problem}`);
    };
    const takes = (count: number, what: string): void =>
      check(words.length === count, `${name ?? keyword} takes ${what}, but was given ${words.length}`);
    if (name !== undefined) {
      if (!DECLARATIONS[name].kind.takesWords || (words.length === 0 && name !== 'save')) takes(1, 'one value');
      this.assign(name, words.join(' '), origin);
    } else if (keyword === 'include') {
      takes(1, 'one path');
      for (const path of expand(this.resolve(words[0]))) this.readFile(path, `${origin}: `);
    } else if (keyword === 'rename-command') {
      takes(2, 'a command and its new name');
      this.renames.push({ words, origin });
    } else if (keyword === 'loadmodule') {
      check(words.length > 0, 'loadmodule takes a path');
      this.addModule({ words, origin });
    } else if (keyword === 'user') {
      const file = this.open.at(-1);
      const isNamesake = (user: Directive): boolean => user.words[0] === words[0];
      check(!this.users.some((user) => isNamesake(user) && user.file === file), 'this user is defined twice');
      this.users = [...this.users.filter((user) => !isNamesake(user)), { words, origin, file }];
    } else {
      check(RETIRED.includes(keyword), REFUSED.get(keyword) ?? describeUnknownSetting(decodeUtf8(spelling)));
      this.ignored.add(keyword);
    }
  }

  /** Of two values for a setting the later wins, except that save rules add up until an empty one clears them. */
  assign(name: SettingName, given: string, origin?: string): void {
    const earlier =
      name === 'save' && origin !== undefined ? this.assignments.findLast((each) => each.name === name) : undefined;
    const value = earlier?.value && given ? `${earlier.value} ${given}` : given;
    this.assignments.push({ name, value, origin, file: this.open.at(-1) });
  }

  private addModule({ words, origin }: Directive): void {
    this.modules.push({ words, origin });
    for (let at = 1; at < words.length; at += 2) {
      const name = settingOfArgument(libraryName(words[0]), words[at].toUpperCase());
      if (name === undefined) this.ignored.add('the arguments of loadmodule');
      else if (at + 1 === words.length) throw new Error(`${origin}: ${words[at]} takes one value, but was given 0`);
      // At the front, since the setting's own name wins wherever it stands.
      else this.assignments.unshift({ name, value: words[at + 1], origin, file: this.open.at(-1) });
    }
  }

  private readFile(path: string, from = ''): string {
    let file: string;
    let lines: string[];
    try {
      file = realpathSync(path);
      lines = readLines(file);
    } catch (error) {
      throw new Error(`${from}can't read ${path}: ${describeSystemError(error)}`);
    }
    if (this.open.includes(file)) throw new Error(`${from}${path} includes itself`);
    this.open.push(file);
    for (const [at, line] of lines.entries()) {
      const origin = `${path}:${at + 1}`;
      const words = wordsOfLine(line);
      if (words === undefined) throw new Error(`${origin}: unbalanced quotes`);
      if (words.length > 0) this.add(words[0], { words: words.slice(1), origin });
    }
    this.open.pop();
    return file;
  }

  /** In Redis, `dir` changes the working directory as soon as it is read. */
  private resolve(path: string): string {
    const dirs = this.assignments.filter(({ name }) => name === 'dir').map(({ value }) => value);
    return resolve(...[...dirs, path].map(decodeUtf8));
  }
}

/** None for a comment or a blank line, and undefined if its quotes are unbalanced. */
export function wordsOfLine(line: string): string[] | undefined {
  return /^[\t ]*#/.test(line) ? [] : splitWords(line);
}

/** Without folder or extension. Windows's rules take either kind of slash. */
function libraryName(path: string): string {
  return win32.parse(path).name.toLowerCase();
}

/** The files that match wildcards in the last part of a path, in order. */
function expand(path: string): string[] {
  const pattern = basename(path);
  if (!/[*?[]/.test(pattern)) return [path];
  const names = readdirSync(dirname(path)).filter((name) => !name.startsWith('.') && globMatches(pattern, name));
  return names.sort().map((name) => join(dirname(path), name));
}
