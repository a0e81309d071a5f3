import { Config } from '../config/config';
import { Startup } from '../config/startup';
import { decodeUtf8, encodeUtf8 } from '../support/bytes';
import type { Logger } from '../support/logger';
import { readFlags } from './arguments';

interface EmbeddedArguments {
  readonly settings: Record<string, string>;
  readonly logger: Logger | undefined;
}

/** The command line of a cluster or a Sentinel group: flags that describe the group, and settings for its servers. */
export class GroupArguments<Flag extends string> {
  private readonly values = new Map<string, string>();
  private readonly startup = new Startup();

  constructor(
    private readonly subcommand: string,
    args: readonly string[],
    ownFlags: readonly Flag[],
  ) {
    for (const { name, words } of readFlags(args.map(encodeUtf8))) {
      const flag = ownFlags.find((own) => own === name.toLowerCase());
      if (flag === undefined) this.startup.add(name, { words, origin: `--${name}` });
      else if (words.length === 1) this.values.set(flag, decodeUtf8(words[0]));
      else throw new Error(`--${flag} takes one value, but was given ${words.length}`);
    }
  }

  text(flag: Flag): string | undefined {
    return this.values.get(flag);
  }

  /** The group checks the range. */
  number(flag: Flag): number | undefined {
    const text = this.text(flag);
    if (text !== undefined && !/^\d+$/.test(text)) throw new Error(`--${flag} takes a whole number`);
    return text === undefined ? undefined : Number(text);
  }

  forServers(): Promise<EmbeddedArguments> {
    return forEmbeddedServers(this.subcommand, this.startup);
  }
}

/** Settings from a command line, as `createServer` takes them. Such servers log only to a file. */
export async function forEmbeddedServers(subcommand: string, startup: Startup): Promise<EmbeddedArguments> {
  if (startup.users.length + startup.renames.length > 0)
    throw new Error(`${subcommand} takes neither --user nor --rename-command`);
  const settings = Object.fromEntries(startup.assignments.map(({ name, value }) => [name, decodeUtf8(value)]));
  const logger = settings.logfile ? await (await import('./logger')).createLogger(new Config([], startup)) : undefined;
  return { settings, logger };
}
