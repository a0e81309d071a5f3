import type { Args } from '../protocol/args';
import { Release } from '../support/release';
import { type KeyPosition, type KeySpec, locateKeys } from './key-specs';

/** In the order that COMMAND INFO lists them. */
export const REPORTED_FLAGS = [
  ...(['write', 'readonly', 'denyoom', 'admin', 'pubsub', 'noscript', 'blocking', 'loading', 'stale'] as const),
  ...(['skip_monitor', 'skip_slowlog', 'asking', 'fast', 'no_auth', 'no_mandatory_keys'] as const),
  ...(['no_async_loading', 'no_multi', 'movablekeys', 'allow_busy'] as const),
];

const PRIVATE_FLAGS = [
  /** Runs at once inside MULTI instead of being queued. */
  'not_queued',
  /** Allowed on a RESP2 connection that has subscribed. */
  'while_subscribed',
  /** Needs `enable-debug-command`. */
  'protected',
  /** Not a write itself, but may have effects. */
  'may_replicate',
] as const;

const ALL_FLAGS = [...REPORTED_FLAGS, ...PRIVATE_FLAGS];
export type Flag = (typeof ALL_FLAGS)[number];

/** The spread turns V8's dictionary into an object of fixed shape, whose copies dispatch reads quickly. */
const NO_FLAGS = { ...Object.fromEntries(ALL_FLAGS.map((flag) => [flag, false])) } as Record<Flag, boolean>;

/** The flags that say what state the server must be in. */
export type Demands = Readonly<Record<'write' | 'denyoom' | 'stale' | 'may_replicate', boolean>>;

/** In the order that COMMAND INFO and ACL CAT list them. */
export const CATEGORIES = [
  ...(['keyspace', 'read', 'write', 'set', 'sortedset', 'list', 'hash', 'string', 'array', 'bitmap'] as const),
  ...(['hyperloglog', 'geo', 'stream', 'pubsub', 'admin', 'fast', 'slow', 'blocking', 'dangerous'] as const),
  ...(['connection', 'transaction', 'scripting'] as const),
  ...(['bloom', 'cuckoo', 'cms', 'topk', 'tdigest', 'timeseries', 'json', 'search'] as const),
];
export type Category = (typeof CATEGORIES)[number];

/** The groups of COMMAND DOCS, each with the ACL category that its commands normally have. */
const GROUP_CATEGORIES = {
  generic: ['keyspace'],
  string: ['string'],
  list: ['list'],
  set: ['set'],
  'sorted-set': ['sortedset'],
  hash: ['hash'],
  stream: ['stream'],
  array: ['array'],
  bitmap: ['bitmap'],
  hyperloglog: ['hyperloglog'],
  geo: ['geo'],
  pubsub: [],
  transactions: ['transaction'],
  connection: ['connection'],
  scripting: ['scripting'],
  server: [],
  cluster: [],
  sentinel: [],
  cache: ['keyspace'],
  module: [],
} as const satisfies Record<string, readonly Category[]>;
export type Group = keyof typeof GROUP_CATEGORIES;

/** All there is to know about a command. Dispatch, COMMAND, ACL, MULTI, scripts and the docs derive from it. */
export interface Declaration<Context = unknown> {
  /** Lower case. A subcommand is `container|name`, and its container needs no declaration of its own. */
  readonly name: string;
  /** Some of Redis's modules register their names in upper case, which shows in errors, COMMAND and INFO. */
  readonly isInCapitals?: boolean;
  /** Other names, in lower case, that it has in logs and replication streams. Clients can't use them. */
  readonly loggedAs?: readonly string[];
  /** The number of words, the name included. Negative means at least that many. */
  readonly arity: number;
  /** What was otherwise before some release, such as the arity before it had options. */
  readonly formerly?: { readonly before: string; readonly arity?: number; readonly flags?: readonly Flag[] };
  readonly flags: readonly Flag[];
  readonly keys?: readonly KeySpec[];
  /** For the few commands whose keys, or their use, depend on options that `keys` can't describe. */
  findKeys?(args: Args): KeyPosition[];
  /** Which of its arguments are channels, or patterns of them, for ACL to check. */
  readonly channels?: 'first' | 'all' | 'patterns';
  /** For scripts, which declare their own. Undefined leaves it to the flags. */
  demands?(context: Context, args: Args): Demands | undefined;
  /** Gives a request's words with undefined in place of those that MONITOR and SLOWLOG must not show. */
  secrets?(words: readonly string[]): (string | undefined)[];
  /** Replaces the group's category. Those that follow from the flags are always added. */
  readonly categories?: readonly Category[];
  /** Routing hints for cluster clients. */
  readonly tips?: readonly string[];
  /** The Redis version that introduced it, or for a command of our own, Respite's. */
  readonly since: string;
  /** The arguments in manual-page notation, such as `key [NX | XX] field value [field value ...]`. */
  readonly syntax: string;
  readonly summary: string;
  /** Writes exactly one reply (or pushes in its place), or throws with `fail` before changing anything. */
  run(context: Context): void;
}

export class Command {
  readonly name: string;
  /** How many words name it: 2 for a subcommand. */
  readonly nameLength: number;
  readonly arity: number;
  readonly flags: Readonly<Record<Flag, boolean>>;
  readonly keys: readonly KeySpec[];
  /** If its arguments are a list of keys, how many words each takes up. Otherwise 0. */
  readonly keyListStep: number;
  readonly run: (context: unknown) => void;
  private readonly demands: Declaration['demands'];
  private knownCategories: readonly Category[] | undefined = undefined;

  constructor(
    /** Small and dense, for indexing per-command data. */
    readonly id: number,
    readonly group: Group,
    readonly declaration: Declaration,
    readonly subcommands: readonly Command[],
    release = Release.NEWEST,
  ) {
    const { formerly } = declaration;
    const { arity, flags } = formerly && !release.has(formerly.before) ? { ...declaration, ...formerly } : declaration;
    this.name = declaration.name;
    this.nameLength = declaration.name.split('|').length;
    this.arity = arity;
    this.keys = declaration.keys ?? [];
    this.keyListStep = keyListStepOf(this.keys[0]);
    this.run = declaration.run;
    this.demands = declaration.demands;
    const movable = this.keys.some(({ begin, find }) => begin.type !== 'index' || find.type !== 'range');
    this.flags = flagSet(movable ? [...flags, 'movablekeys'] : flags);
  }

  /** As replies spell it. */
  get shownName(): string {
    return this.declaration.isInCapitals ? this.name.toUpperCase() : this.name;
  }

  /** Worked out on first use, since doing so for every command would delay start-up. */
  get categories(): readonly Category[] {
    this.knownCategories ??= categoriesOf(this.flags, this.declaration.categories ?? GROUP_CATEGORIES[this.group]);
    return this.knownCategories;
  }

  acceptsCount(words: number, arity = this.arity): boolean {
    return arity > 0 ? words === arity : words >= -arity;
  }

  demandsOf(context: unknown, args: Args): Demands {
    return this.demands?.(context, args) ?? this.flags;
  }

  /** Undefined if the request is too malformed to say. */
  findKeys(args: Args): KeyPosition[] | undefined {
    return this.declaration.findKeys?.(args) ?? locateKeys(this.keys, args);
  }
}

function keyListStepOf(spec: KeySpec | undefined): number {
  if (spec?.begin.type !== 'index' || spec.find.type !== 'range' || spec.flags.includes('not_key')) return 0;
  return spec.begin.index === 1 && spec.find.lastKey === -1 ? spec.find.step : 0;
}

function flagSet(declared: readonly Flag[]): Record<Flag, boolean> {
  const flags = { ...NO_FLAGS };
  for (const flag of declared) flags[flag] = true;
  return flags;
}

function categoriesOf(flags: Record<Flag, boolean>, declared: readonly Category[]): Category[] {
  const implied: Partial<Record<Category, boolean>> = {
    write: flags.write,
    read: flags.readonly && !declared.includes('scripting'),
    admin: flags.admin,
    dangerous: flags.admin,
    pubsub: flags.pubsub,
    blocking: flags.blocking,
    fast: flags.fast,
    slow: !flags.fast,
  };
  return CATEGORIES.filter((category) => implied[category] || declared.includes(category));
}
