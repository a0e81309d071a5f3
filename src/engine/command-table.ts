import type { Directive } from '../config/startup';
import type { Args } from '../protocol/args';
import { Bytes, upperAscii } from '../support/bytes';
import { Command, type Declaration, type Group } from './command';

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

/** Every command there is. It never changes, so the servers in a process share one, unless they rename commands. */
export class CommandTable {
  /** By id, subcommands included. */
  readonly all: Command[] = [];
  /** Without those that `rename-command` has disabled. */
  readonly topLevel: Command[] = [];
  readonly hasRenames: boolean;
  /** As declared, and as clients must spell them. */
  private readonly names: NameIndex;
  private readonly spellings: NameIndex;
  private readonly subcommandNames = new Map<Command, NameIndex>();

  constructor(families: readonly Family[], renames: readonly Directive[] = []) {
    const declared = families.flatMap(({ group, declarations }) => declarations.map((each) => ({ group, each })));
    const subcommands = new Map<string, Command[]>();
    for (const { group, each } of declared) {
      const [container, subcommand] = each.name.split('|');
      if (subcommand === undefined) continue;
      subcommands.set(container, [...(subcommands.get(container) ?? []), this.add(group, each, [])]);
    }
    for (const { group, each } of declared) {
      if (each.name.includes('|')) continue;
      this.topLevel.push(this.add(group, each, subcommands.get(each.name) ?? []));
      subcommands.delete(each.name);
    }
    for (const [name, members] of subcommands) {
      this.topLevel.push(this.add(members[0].group, containerOf(name, members), members));
    }
    this.names = new NameIndex(this.topLevel);
    this.hasRenames = renames.length > 0;
    const spellings = applyRenames(this.topLevel, renames);
    this.topLevel = [...spellings.keys()];
    this.spellings = this.hasRenames ? new NameIndex(this.topLevel, spellings) : this.names;
  }

  /** The command that a request names. Undefined if there is no such command or subcommand. */
  resolve(args: Args): Command | undefined {
    return this.descend(this.spellings.find(args.words[0]), args);
  }

  /** For commands from a file or a primary, which needn't know of our renames. */
  resolveDeclared(args: Args): Command | undefined {
    return this.descend(this.names.find(args.words[0]), args) ?? this.resolve(args);
  }

  /** Whether clients have subcommands under this name. */
  isContainer(name: Bytes): boolean {
    return Boolean(this.spellings.find(name)?.subcommands.length);
  }

  /** By full name, such as `get` or `config|set`. */
  find(name: string): Command | undefined {
    const [first, second, extra] = name.split('|', 3);
    const command = this.names.find(Bytes.of(first));
    if (command === undefined || second === undefined) return command;
    return extra === undefined ? this.subcommandNames.get(command)?.find(Bytes.of(second)) : undefined;
  }

  private descend(command: Command | undefined, { words, count }: Args): Command | undefined {
    if (command === undefined || command.subcommands.length === 0 || count === 1) return command;
    return this.subcommandNames.get(command)?.find(words[1]);
  }

  private add(group: Group, declaration: Declaration, subcommands: Command[]): Command {
    const command = new Command(this.all.length, group, declaration, subcommands);
    this.all.push(command);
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
    since: members.map((member) => member.declaration.since).sort()[0],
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
