import type { Directive } from '../config/startup';
import type { Args } from '../protocol/args';
import { Bytes, upperAscii } from '../support/bytes';
import { Release, rankOf } from '../support/release';
import { CATEGORIES, type Category, Command, type Declaration, type Group } from './command';

export interface Family {
  readonly group: Group;
  readonly declarations: readonly Declaration[];
}

interface Named {
  readonly keyword: string;
  readonly command: Command;
}

/** Finds a command by the bytes of its name, in any case, without making a string of them. */
class NameIndex {
  private readonly buckets: Named[][];

  constructor(commands: readonly Command[], spellings?: ReadonlyMap<Command, string>) {
    this.buckets = Array.from({ length: 2 ** Math.ceil(Math.log2(commands.length * 4)) }, () => []);
    for (const command of commands) {
      const name = spellings?.get(command) ?? command.name.slice(command.name.indexOf('|') + 1);
      const keyword = upperAscii(name);
      this.bucketFor(Bytes.of(keyword)).push({ keyword, command });
    }
  }

  find(name: Bytes): Command | undefined {
    const bucket = this.bucketFor(name);
    for (let index = 0; index < bucket.length; index++) {
      if (name.is(bucket[index].keyword)) return bucket[index].command;
    }
    return undefined;
  }

  private bucketFor({ buffer, start, end }: Bytes): Named[] {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + (buffer[at] | 0x20)) | 0;
    return this.buckets[hash & (this.buckets.length - 1)];
  }
}

/**
 * A release's commands. It never changes, so the servers in a process share one, unless they rename commands.
 *
 * Clients can't see or run a command that is later than the release. A file or a primary still can, or a pin would lose
 * data.
 */
export class CommandTable {
  /** Subcommands included. */
  readonly all: Command[] = [];
  /** Without those that `rename-command` has disabled. */
  readonly topLevel: Command[];
  readonly hasRenames: boolean;
  /** Every id is below this. */
  idLimit = 0;
  /** As declared, and as clients must spell them. */
  private readonly names: NameIndex;
  private readonly spellings: NameIndex;
  private readonly subcommandNames = new Map<Command, NameIndex>();
  private readonly loggedNames = new Map<string, Command>();
  private readonly withheld = new Set<Command>();
  private usedCategories: readonly Category[] | undefined = undefined;

  constructor(
    families: readonly Family[],
    renames: readonly Directive[] = [],
    readonly release = Release.NEWEST,
  ) {
    const declared = families.flatMap(({ group, declarations }) => declarations.map((each) => ({ group, each })));
    const subcommands = new Map<string, Command[]>();
    const topLevel: Command[] = [];
    for (const { group, each } of declared) {
      const [container, subcommand] = each.name.split('|');
      if (subcommand === undefined) continue;
      subcommands.set(container, [...(subcommands.get(container) ?? []), this.add(group, each, [])]);
    }
    for (const { group, each } of declared) {
      if (each.name.includes('|')) continue;
      topLevel.push(this.add(group, each, subcommands.get(each.name) ?? []));
      subcommands.delete(each.name);
    }
    for (const [name, members] of subcommands) {
      topLevel.push(this.add(members[0].group, containerOf(name, members), members));
    }
    this.names = new NameIndex(topLevel);
    this.hasRenames = renames.length > 0;
    const spellings = applyRenames(topLevel, renames);
    this.topLevel = [...spellings.keys()].filter((command) => !this.withheld.has(command));
    this.spellings = this.hasRenames || release.isPinned ? new NameIndex(this.topLevel, spellings) : this.names;
  }

  /** Those that have a command. */
  get categories(): readonly Category[] {
    this.usedCategories ??= CATEGORIES.filter((name) => this.all.some(({ categories }) => categories.includes(name)));
    return this.usedCategories;
  }

  /** The command that a request names. Undefined if there is no such command or subcommand. */
  resolve(args: Args): Command | undefined {
    const command = this.spellings.find(args.words[0]);
    return command?.subcommands.length ? this.ifOffered(this.descend(command, args)) : command;
  }

  /** For commands from a file or a primary, which needn't know of our renames or our release. */
  resolveDeclared(args: Args): Command | undefined {
    const declared = this.descend(this.names.find(args.words[0]), args) ?? this.resolve(args);
    // A logged name may also be declared, in order to refuse it to clients.
    return declared ? (this.loggedNames.get(declared.name) ?? declared) : this.loggedAs(args.words[0]);
  }

  /** Whether clients have subcommands under this name. */
  isContainer(name: Bytes): boolean {
    return Boolean(this.spellings.find(name)?.subcommands.length);
  }

  /** By full name, such as `get` or `config|set`. */
  find(name: string): Command | undefined {
    const [first, second, extra] = name.split('|', 3);
    const command = this.ifOffered(this.names.find(Bytes.of(first)));
    if (command === undefined || second === undefined) return command;
    return extra === undefined ? this.ifOffered(this.subcommandNames.get(command)?.find(Bytes.of(second))) : undefined;
  }

  private loggedAs(word: Bytes): Command | undefined {
    return this.loggedNames.get(word.toString().toLowerCase());
  }

  private ifOffered(command: Command | undefined): Command | undefined {
    return command && this.withheld.has(command) ? undefined : command;
  }

  private descend(command: Command | undefined, { words, count }: Args): Command | undefined {
    const subcommands = command && this.subcommandNames.get(command);
    return subcommands === undefined || count === 1 ? command : subcommands.find(words[1]);
  }

  private add(group: Group, declaration: Declaration, subcommands: Command[]): Command {
    const offered = subcommands.filter((each) => !this.withheld.has(each));
    const command = new Command(this.idLimit++, group, declaration, offered, this.release);
    if (this.release.has(declaration.since)) this.all.push(command);
    else this.withheld.add(command);
    for (const name of declaration.loggedAs ?? []) this.loggedNames.set(name, command);
    if (subcommands.length > 0) this.subcommandNames.set(command, new NameIndex(subcommands));
    return command;
  }
}

/** A container, such as CONFIG, never runs: without a subcommand it fails the arity check. */
function containerOf(name: string, members: readonly Command[]): Declaration {
  return {
    name,
    arity: -2,
    flags: [],
    categories: [],
    since: members.map((member) => member.declaration.since).sort((a, b) => rankOf(a) - rankOf(b))[0],
    syntax: '',
    summary: `The ${name.toUpperCase()} subcommands.`,
    run(): void {},
  };
}

/** Gives each command's name after the `rename-command` lines, and leaves out those renamed to nothing. */
function applyRenames(commands: readonly Command[], renames: readonly Directive[]): Map<Command, string> {
  const byName = new Map(commands.map((command) => [command.name, command]));
  for (const { words, origin } of renames) {
    const [from, to] = words.map((word) => word.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()));
    const command = byName.get(from);
    if (command === undefined) throw new Error(`${origin}: there is no such command to rename`);
    byName.delete(from);
    if (byName.has(to)) throw new Error(`${origin}: a command has that name already`);
    if (to !== '') byName.set(to, command);
  }
  return new Map([...byName].map(([name, command]) => [command, name]));
}
