import { isDeepStrictEqual } from 'node:util';
import { encodeUtf8 } from '../support/bytes';
import { messageOf } from '../support/errors';
import { globMatches } from '../support/glob';
import { Release } from '../support/release';
import { quoteWord } from '../support/split-words';
import { DECLARATIONS, findSetting, type SettingName, type Settings, SPELLINGS } from './catalog';
import { hasSetting, isRetired } from './history';
import type { Parsed } from './kinds';
import { Startup } from './startup';
import { describeUnknownSetting } from './unknown-setting';

export type { SettingName, Settings };

type Assignment = readonly [name: string, value: string];
type Values = Map<SettingName, Parsed<unknown>>;

/** A CONFIG SET whose names and values are sound, and that has changed nothing yet. */
export interface Proposal {
  /** The settings that would differ from what they are now, in the order given. */
  changedNames(): SettingName[];
  get<N extends SettingName>(name: N): Settings[N];
  /** Makes every change, or throws a ConfigSetError and makes none. */
  commit(): void;
}

interface Trustee {
  readonly names: readonly SettingName[];
  carryOut(proposal: Proposal): Promise<void>;
}

interface SetOptions {
  readonly allowProtected: boolean;
  /** The caller can wait for a change that takes time. */
  readonly mayWait?: boolean;
}

/** A refused CONFIG SET. The message is Redis's error text, without the `ERR`. */
export class ConfigSetError extends Error {}

/** One server's settings. Defaults are parsed on first use, so an instance costs only what is read or changed. */
export class Config {
  /** What `redis-version` names. */
  readonly release: Release = Release.NEWEST;
  private readonly values: Values = new Map();
  private readonly watchers = new Map<SettingName, (() => void)[]>();
  private trustee: Trustee | undefined = undefined;

  /** `overrides` are ordinary text, and follow whatever `startup` holds. */
  constructor(
    overrides: Iterable<Assignment> = [],
    readonly startup = new Startup(),
  ) {
    for (const [spelling, text] of overrides) {
      const name = findSetting(spelling);
      if (!name) throw new Error(describeUnknownSetting(spelling));
      startup.assign(name, encodeUtf8(text));
    }
    // The release goes first, since it decides what other settings accept.
    const pins = startup.assignments.filter(({ name }) => name === 'redis-version');
    for (const { name, value, origin } of new Set([...pins, ...startup.assignments])) {
      try {
        this.values.set(name, this.parse(name, value));
      } catch (error) {
        const shown = DECLARATIONS[name].sensitive ? '' : ` to ${quoteWord(value)}`;
        throw new Error(`${origin ? `${origin}: ` : ''}can't set ${name}${shown}: ${messageOf(error)}`);
      }
      if (name === 'redis-version') this.release = Release.named(this.get(name));
    }
    if (this.get('cluster-enabled')) this.record('databases', '1');
    // The default is relative: resolve it before the process can change directory.
    this.current('dir');
  }

  get<N extends SettingName>(name: N): Settings[N] {
    return this.current(name).value as Settings[N];
  }

  /** The value as CONFIG GET prints it. */
  textOf(name: SettingName): string {
    return this.current(name).text;
  }

  /** Calls `apply` now and after every change. It may throw to refuse a change, and is then given the old value. */
  watch<N extends SettingName>(name: N, apply: (value: Settings[N]) => void): void {
    const watcher = (): void => apply(this.get(name));
    watcher();
    this.watchers.set(name, [...(this.watchers.get(name) ?? []), watcher]);
  }

  /** For settings that take time to apply: a CONFIG SET that changes one is left to `carryOut` to commit or refuse. */
  entrust(names: readonly SettingName[], carryOut: Trustee['carryOut']): void {
    this.trustee = { names, carryOut };
  }

  /** CONFIG GET: names and printed values, as bytes. A name that isn't a pattern comes back as it was spelled. */
  matching(patterns: Iterable<string>): Assignment[] {
    const found = new Map<string, Assignment>();
    const add = (spelling: string, name: SettingName): void => {
      const key = spelling.toLowerCase();
      if (!found.has(key)) found.set(key, [spelling, this.textOf(name)]);
    };
    for (const pattern of patterns) {
      const named = findSetting(pattern);
      if (named && hasSetting(this.release, pattern)) add(pattern, named);
      if (!/[*?[]/.test(pattern)) continue;
      for (const [spelling, name] of SPELLINGS) {
        if (DECLARATIONS[name].hidden || !globMatches(pattern, spelling, true)) continue;
        if (hasSetting(this.release, spelling) && !isRetired(this.release, spelling)) add(spelling, name);
      }
    }
    return [...found.values()];
  }

  /** The settings that aren't at their defaults, with their values as bytes. */
  changes(): [name: SettingName, value: string][] {
    const changed = [...this.values].filter(([name, { text }]) => text !== parseDefault(name).text);
    return changed.map(([name, { text }]) => [name, text]);
  }

  /**
   * CONFIG SET: takes names and values as bytes, and makes every change or throws a ConfigSetError and makes none.
   * If the outcome has to be waited for, it returns a promise of it.
   */
  set(assignments: readonly Assignment[], { allowProtected, mayWait }: SetOptions): Promise<void> | undefined {
    const proposal = this.propose(assignments, allowProtected);
    const slow = proposal.changedNames().find((name) => this.trustee?.names.includes(name));
    if (slow === undefined) {
      proposal.commit();
      return undefined;
    }
    if (!mayWait) throw refusal(slow, "can't be changed inside a transaction");
    return this.trustee?.carryOut(proposal);
  }

  /** For a setting that something other than CONFIG SET has changed, so that it is reported and rewritten. */
  record(name: SettingName, text: string): void {
    this.values.set(name, this.parse(name, text));
  }

  private propose(assignments: readonly Assignment[], allowProtected: boolean): Proposal {
    const names = changeableNames(assignments, allowProtected, this.release);
    const parseAll = (): Values =>
      new Map(
        assignments.map(([spelling, input], at) => [
          names[at],
          blaming(spelling.toLowerCase(), () => this.parse(names[at], input)),
        ]),
      );
    const proposed = parseAll();
    return {
      changedNames: () => names.filter((name) => !isDeepStrictEqual(proposed.get(name), this.current(name))),
      get: <N extends SettingName>(name: N) => (proposed.get(name) ?? this.current(name)).value as Settings[N],
      // Some values build on the current ones, which may have changed during a wait.
      commit: () => this.apply(parseAll()),
    };
  }

  private apply(after: Values): void {
    const before: Values = new Map([...after.keys()].map((name) => [name, this.current(name)]));
    // All values are stored before any watcher runs, so that a watcher of two settings never sees half a change.
    this.store(after);
    const called: (() => void)[] = [];
    try {
      for (const name of after.keys()) {
        if (!DECLARATIONS[name].reloads && isDeepStrictEqual(before.get(name), after.get(name))) continue;
        for (const watcher of this.watchers.get(name) ?? []) {
          called.push(watcher);
          blaming(name, watcher);
        }
      }
    } catch (error) {
      this.store(before);
      for (const watcher of called) watcher();
      throw error;
    }
  }

  private store(values: Values): void {
    for (const [name, parsed] of values) this.values.set(name, parsed);
  }

  private current(name: SettingName): Parsed<unknown> {
    let parsed = this.values.get(name);
    if (parsed === undefined) {
      parsed = parseDefault(name);
      this.values.set(name, parsed);
    }
    return parsed;
  }

  private parse(name: SettingName, input: string): Parsed<unknown> {
    const { kind, state, defaultText } = DECLARATIONS[name];
    const parsed = (kind.asOf?.(this.release) ?? kind).parse(input, this.current(name).text);
    if (state === 'unsupported' && !isDeepStrictEqual(parsed, parseDefault(name))) {
      throw new Error(`Respite does not support this setting, and accepts only its default, "${defaultText}"`);
    }
    return parsed;
  }
}

function parseDefault(name: SettingName): Parsed<unknown> {
  const { kind, defaultText } = DECLARATIONS[name];
  return kind.parse(defaultText, '');
}

/** Redis checks every name before it looks at any value. A name and its alias aren't duplicates. */
function changeableNames(assignments: readonly Assignment[], allowProtected: boolean, release: Release): SettingName[] {
  const seen = new Set<string>();
  return assignments.map(([spelling]) => {
    const name = findSetting(spelling);
    if (!name || !hasSetting(release, spelling)) throw unknownName(spelling, release);
    const { access } = DECLARATIONS[name];
    if (access === 'immutable') throw refusal(spelling, "can't set immutable config");
    if (access === 'protected' && !allowProtected) throw refusal(spelling, "can't set protected config");
    if (seen.has(spelling.toLowerCase())) throw refusal(spelling, 'duplicate parameter');
    seen.add(spelling.toLowerCase());
    return name;
  });
}

function unknownName(spelling: string, release: Release): ConfigSetError {
  if (!release.has('7.0')) return new ConfigSetError(`Unsupported CONFIG parameter: ${spelling}`);
  return new ConfigSetError(`Unknown option or number of arguments for CONFIG SET - '${spelling}'`);
}

function blaming<T>(spelling: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw refusal(spelling, messageOf(error));
  }
}

export function refusal(spelling: string, reason: string): ConfigSetError {
  return new ConfigSetError(`CONFIG SET failed (possibly related to argument '${spelling}') - ${reason}`);
}
