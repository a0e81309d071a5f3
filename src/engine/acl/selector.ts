import type { Args } from '../../protocol/args';
import { globMatches } from '../../support/glob';
import type { Command } from '../command';
import type { CommandTable } from '../command-table';

/** A rule that can't be applied. The message is Redis's, and never repeats the rule, which may hold a password. */
export class RuleError extends Error {}

/** Why a request is refused, and which of its words is to blame. */
export interface Denial {
  readonly reason: 'command' | 'key' | 'channel';
  readonly index: number;
}

const BAD_RULE = 'Syntax error';
export const UNKNOWN_NAME = 'Unknown command or category name in ACL';
/** What would split a word, or a line, of an ACL file. */
export const SEPARATOR = /[\t\n\v\f\r \0]/;

const READ = 1;
const WRITE = 2;
const KEY_PREFIXES = ['', '%R~', '%W~', '~'];
const SYNONYMS = new Map([
  ['allkeys', '~*'],
  ['allchannels', '&*'],
  ['allcommands', '+@all'],
  ['nocommands', '-@all'],
]);

/** One set of commands, with the keys and channels they may use. A request must fit wholly within a selector. */
export class Selector {
  /** By command id: whether it is allowed, or the first arguments with which it is. */
  private allowed: (boolean | ReadonlySet<string>)[];
  /** The command rules as ACL LIST shows them: `+@all` or `-@all`, then each later rule that still has an effect. */
  private commandRules = ['-@all'];
  /** Patterns, each with the uses it grants. Undefined for all keys. */
  private keys: Map<string, number> | undefined = new Map();
  private channels: Set<string> | undefined;

  constructor(
    private readonly commands: CommandTable,
    hasAllChannels: boolean,
  ) {
    this.allowed = new Array(commands.idLimit).fill(false);
    this.channels = hasAllChannels ? undefined : new Set();
  }

  /** Redis 7 brought rights to read or write a key, and users with several selectors. */
  get hasFineRules(): boolean {
    return this.commands.release.has('7.0');
  }

  get isUnrestricted(): boolean {
    return this.keys === undefined && this.channels === undefined && this.commandRules.join() === '+@all';
  }

  get readsAllKeys(): boolean {
    return this.keys === undefined || ((this.keys.get('*') ?? 0) & READ) !== 0;
  }

  /** As ACL GETUSER shows it. */
  get parts(): { commands: string; keys: string; channels: string } {
    const keys = [...(this.keys ?? [['*', READ | WRITE] as const])];
    return {
      commands: this.commandRules.join(' '),
      keys: keys.map(([pattern, uses]) => KEY_PREFIXES[uses] + pattern).join(' '),
      channels: [...(this.channels ?? ['*'])].map((pattern) => `&${pattern}`).join(' '),
    };
  }

  /** The rules that would make it again. */
  toString(): string {
    const { commands, keys, channels } = this.parts;
    return [keys, this.channels && 'resetchannels', channels, commands].filter(Boolean).join(' ');
  }

  clone(): Selector {
    const copy = new Selector(this.commands, true);
    copy.allowed = [...this.allowed];
    copy.commandRules = this.commandRules;
    copy.keys = this.keys && new Map(this.keys);
    copy.channels = this.channels && new Set(this.channels);
    return copy;
  }

  apply(given: string): void {
    const lower = given.toLowerCase();
    const rule = SYNONYMS.get(lower) ?? given;
    if (lower === 'resetkeys') this.keys = new Map();
    else if (lower === 'resetchannels') this.channels = new Set();
    else if (rule === '~*') this.keys = undefined;
    else if (rule === '&*') this.channels = undefined;
    else if (rule.startsWith('~') || (rule.startsWith('%') && this.hasFineRules)) this.addKeys(rule);
    else if (rule.startsWith('&')) this.addChannels(rule.slice(1));
    else if (/^[+-]/.test(rule)) this.applyCommandRule(rule.toLowerCase());
    else throw new RuleError(BAD_RULE);
  }

  check(command: Command, args: Args): Denial | undefined {
    if (!this.allowsCommand(command, args)) return { reason: 'command', index: 0 };
    for (const { index, flags } of (this.keys && command.findKeys(args)) ?? []) {
      if (!this.allowsKey(args.words[index].toString(), flags)) return { reason: 'key', index };
    }
    const kind = command.declaration.channels;
    if (kind === undefined || this.channels === undefined) return undefined;
    for (let index = 1; index < (kind === 'first' ? 2 : args.count); index++) {
      if (!this.allowsChannel(args.words[index].toString(), kind === 'patterns')) return { reason: 'channel', index };
    }
    return undefined;
  }

  readsKey(key: string): boolean {
    return this.keys === undefined || this.allowsKey(key, ['access']);
  }

  /** A pattern covers all that starts with a prefix if it matches the prefix and ends with a star that isn't escaped. */
  readsKeysUnder(prefix: string): boolean {
    if (this.keys === undefined) return true;
    return [...this.keys].some(
      ([pattern, uses]) => (uses & READ) !== 0 && isOpenEnded(pattern) && globMatches(pattern, prefix),
    );
  }

  /** Subscribing to a pattern is allowed only if the selector has exactly that pattern. */
  allowsChannel(name: string, isPattern: boolean): boolean {
    if (this.channels === undefined) return true;
    return isPattern ? this.channels.has(name) : [...this.channels].some((pattern) => globMatches(pattern, name));
  }

  private allowsCommand({ id, flags }: Command, { words, count }: Args): boolean {
    const allowed = this.allowed[id];
    if (allowed === true || flags.no_auth) return true;
    return allowed !== false && count > 1 && allowed.has(words[1].toString().toLowerCase());
  }

  private allowsKey(key: string, flags: readonly string[]): boolean {
    if (flags.includes('not_key')) return true;
    const writes = flags.some((flag) => flag === 'insert' || flag === 'update' || flag === 'delete');
    const needed = (flags.includes('access') ? READ : 0) | (writes ? WRITE : 0);
    return [...(this.keys ?? [])].some(([pattern, uses]) => (uses & needed) === needed && globMatches(pattern, key));
  }

  private addKeys(rule: string): void {
    if (this.keys === undefined) throw redundantPattern('keys', 'patterns');
    const [, letters = 'rw', pattern = ''] = /^(?:~|%([rw]+)(?:~|$))(.*)$/is.exec(rule) ?? ['', '', ' '];
    if (SEPARATOR.test(pattern)) throw new RuleError(BAD_RULE);
    const uses = (/r/i.test(letters) ? READ : 0) | (/w/i.test(letters) ? WRITE : 0);
    this.keys.set(pattern, (this.keys.get(pattern) ?? 0) | uses);
  }

  private addChannels(pattern: string): void {
    if (this.channels === undefined) throw redundantPattern('channels', 'channels');
    if (SEPARATOR.test(pattern)) throw new RuleError(BAD_RULE);
    this.channels.add(pattern);
  }

  private applyCommandRule(rule: string): void {
    const allows = rule.startsWith('+');
    const subject = rule.slice(1);
    const named = this.commandsNamed(subject);
    if (named !== undefined) for (const { id } of named) this.allowed[id] = allows;
    else if (allows && subject.includes('|')) this.allowFirstArgument(subject);
    else throw new RuleError(UNKNOWN_NAME);
    const isOverridden = (earlier: string): boolean =>
      subject === '@all' || earlier.slice(1) === subject || earlier.startsWith(`${subject}|`, 1);
    this.commandRules = [...this.commandRules.filter((earlier) => !isOverridden(earlier)), rule];
  }

  private commandsNamed(subject: string): readonly Command[] | undefined {
    const { commands } = this;
    if (subject === '@all') return commands.all;
    const category = commands.categories.find((name) => `@${name}` === subject);
    const command = commands.find(subject);
    const named = category
      ? commands.all.filter(({ categories }) => categories.includes(category))
      : command && [command];
    return named?.flatMap((each) => [each, ...each.subcommands]);
  }

  /** An old form, such as `+select|0`, for commands that have no subcommands. */
  private allowFirstArgument(subject: string): void {
    const divider = subject.lastIndexOf('|');
    const argument = subject.slice(divider + 1);
    const command = this.commands.find(subject.slice(0, divider));
    if (command === undefined) throw new RuleError(UNKNOWN_NAME);
    if (command.nameLength > 1) throw new RuleError('Allowing first-arg of a subcommand is not supported');
    if (argument === '' || SEPARATOR.test(argument)) throw new RuleError(BAD_RULE);
    if (command.subcommands.length > 0) throw new RuleError(UNKNOWN_NAME);
    const allowed = this.allowed[command.id];
    if (allowed !== true) this.allowed[command.id] = new Set([...(allowed || []), argument]);
  }
}

function redundantPattern(kind: string, items: string): RuleError {
  return new RuleError(
    `Adding a pattern after the * pattern (or the 'all${kind}' flag) is not valid and does not have any effect. ` +
      `Try 'reset${kind}' to start with an empty list of ${items}`,
  );
}

/** With escapes and classes taken out, a star can only be a wildcard. */
function isOpenEnded(pattern: string): boolean {
  return pattern.replace(/\\.|\[(?:\\.|[^\]])*\]?/gs, '_').endsWith('*');
}
