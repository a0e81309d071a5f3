import { type Directive, Startup, wordsOfLine } from '../../config/startup';
import { readLines } from '../../config/text-file';
import { encodeUtf8 } from '../../support/bytes';
import { readFlags } from '../arguments';
import { dropInDefaults } from './defaults';

const STDIN = 0;
/** These do nothing in plain `respite`. */
const LIVE_HERE = ['daemonize', 'pidfile'];

export interface NamedDirective extends Directive {
  readonly name: string;
}

/** Reads what redis-server would, and remembers each directive so that a failure can quote it. */
export class DropInStartup extends Startup {
  /** The lines that `-` read, for handing on to a daemon. */
  standardInput: readonly string[] = [];
  /** By origin. */
  private readonly directives = new Map<string, NamedDirective>();

  override get inertNames(): string[] {
    return super.inertNames.filter((name) => !LIVE_HERE.includes(name));
  }

  /** The file comes first, then standard input if the first or last argument is `-`, then the flags. */
  read(args: readonly string[]): void {
    for (const [name, value] of dropInDefaults()) this.assign(name, value);
    const hasFile = args.length > 0 && !args[0].startsWith('-');
    if (hasFile) this.readMainFile(args[0]);
    const isDash = (arg: string, at: number): boolean => arg === '-' && (at === 0 || at === args.length - 1);
    if (args.some(isDash)) this.readStandardInput();
    const flags = args.filter((arg, at) => !isDash(arg, at)).slice(hasFile ? 1 : 0);
    // Redis lets the first setting go without its dashes.
    if (flags.length > 0 && !flags[0].startsWith('-')) flags[0] = `--${flags[0]}`;
    for (const { name, words } of readFlags(flags.map(encodeUtf8))) this.add(name, { words, origin: `--${name}` });
  }

  override add(name: string, { words, origin: place }: Directive): void {
    const origin = this.directives.has(place) ? `${place} (directive ${this.directives.size + 1})` : place;
    this.directives.set(origin, { name, words, origin });
    super.add(name, { words, origin });
  }

  /** The directive that an error's message begins by naming. */
  blamedBy(message: string): NamedDirective | undefined {
    return [...this.directives.values()].find(({ origin }) => message.startsWith(`${origin}: `));
  }

  private readStandardInput(): void {
    this.standardInput = readLines(STDIN);
    for (const [at, line] of this.standardInput.entries()) {
      const origin = `standard input:${at + 1}`;
      const words = wordsOfLine(line);
      if (words === undefined) throw new Error(`${origin}: unbalanced quotes`);
      if (words.length > 0) this.add(words[0], { words: words.slice(1), origin });
    }
  }
}
