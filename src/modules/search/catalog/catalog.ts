import type { Context } from '../../../commands/framework/context';
import type { Engine } from '../../../engine/engine';
import type { ChangeListener } from '../../../keyspace/change-feed';
import type { KeylessData, KeylessRecord } from '../../../persistence/keyless';
import { Bytes } from '../../../support/bytes';
import { excerpt, fail } from '../../../support/errors';
import { Indexer } from '../index/indexer';
import { INDEXED_DATABASE, SearchIndex } from '../index/search-index';
import type { Definition } from '../rdb/definitions';
import { INDEXES_RECORD } from '../rdb/names';
import type { Schema } from '../schema/schema';
import { Dictionaries } from './dictionaries';
import { LOGGED } from './logged-names';
import { commandsFor, recordsFor } from './saving';
import { Usage } from './usage';

/** How Redis tells a replica that the keys' deletions come separately, even for a temporary index. */
export const KEEP_KEYS = '_FORCEKEEPDOCS';

/** A server's indexes, their aliases, and its spelling dictionaries. */
export class Catalog implements KeylessData, ChangeListener {
  readonly indexer: Indexer;
  /** Whoever changes these calls `journal.countKeylessChange()`, so that the command is logged and replicated. */
  readonly dictionaries = new Dictionaries(
    () => this.listen(),
    (bytes) => {
      this.engine.keyspace.store.moduleBytes += bytes;
    },
  );
  readonly aliases = new Map<string, SearchIndex>();
  private readonly byName = new Map<string, SearchIndex>();
  private readonly usages = new WeakMap<SearchIndex, Usage>();

  constructor(private readonly engine: Engine) {
    this.indexer = new Indexer(engine);
  }

  get indexes(): ReadonlyMap<string, SearchIndex> {
    return this.byName;
  }

  /** By name or alias. */
  peek(name: string): SearchIndex | undefined {
    return this.byName.get(name) ?? this.aliases.get(name);
  }

  /** For a command about an index: fails if there is none, and otherwise counts as a use of it. */
  use(name: string, error?: string): SearchIndex {
    const index = this.peek(name) ?? fail(error ?? `${excerpt(name)}: no such index`);
    this.checkAccess(index);
    this.usageOf(index).note();
    return index;
  }

  /** The same for a command that reads its contents, which are first brought up to date with the keys. */
  find(name: string, error?: string): SearchIndex {
    const index = this.peek(name) ?? fail(error ?? `No such index ${excerpt(name)}`);
    this.checkAccess(index);
    this.usageOf(index).note();
    this.indexer.catchUp(index);
    return index;
  }

  /** `find` for a query, by its next argument. Undefined if the client must first wait for the index to be built. */
  findWhenBuilt(context: Context): SearchIndex | undefined {
    const name = context.args.text();
    const index = this.peek(name);
    return index !== undefined && this.indexer.postpones(context, index) ? undefined : this.find(name);
  }

  usageOf(index: SearchIndex): Usage {
    const usage = this.usages.get(index) ?? new Usage(this.engine, index.schema.idleSeconds, () => this.expire(index));
    this.usages.set(index, usage);
    return usage;
  }

  /** It takes the place of any index of that name. Fails, with nothing changed, if the filter isn't an expression. */
  create(schema: Schema): SearchIndex {
    const index = new SearchIndex(schema, this.engine);
    const old = this.byName.get(schema.name);
    if (old !== undefined) this.drop(old);
    this.byName.set(schema.name, index);
    this.indexer.add(index);
    this.usageOf(index).note();
    this.listen();
    return index;
  }

  /** Drops an index, with its documents' keys or without, and gives `record` the effects. */
  retire(index: SearchIndex, deletesKeys: boolean, record: (words: string[]) => void): void {
    const keys = deletesKeys ? this.keysOf(index) : [];
    this.drop(index);
    const db = this.engine.keyspace.databases[INDEXED_DATABASE];
    for (const key of keys) if (db.delete(Bytes.of(key))) record(['DEL', key]);
    record([LOGGED.DROPINDEX, index.schema.name, KEEP_KEYS]);
  }

  records(): KeylessRecord[] {
    return recordsFor(this.definitions(), this.dictionaries);
  }

  commands(): string[][] {
    return commandsFor(this.definitions(), this.dictionaries);
  }

  /** As in Redis, a flush of any database takes everything. */
  willReplace(_dbs: readonly number[], how: 'flush' | 'swap'): void {
    if (how === 'swap') return;
    this.aliases.clear();
    for (const index of this.byName.values()) this.drop(index);
    this.dictionaries.clear();
    this.engine.keyspace.store.feed.unsubscribe(this);
  }

  /** As in Redis, only a user who may read every key that an index could cover may use it. */
  private checkAccess({ schema }: SearchIndex): void {
    const { access, dispatcher } = this.engine;
    const client = dispatcher.running;
    if (client !== undefined && !schema.prefixes.every((prefix) => access.readsKeysUnder(client, prefix)))
      fail('NOPERM User does not have the required permissions to query the index');
  }

  private keysOf(index: SearchIndex): string[] {
    this.indexer.catchUp(index);
    const { documents } = index;
    const keys: string[] = [];
    for (let id = 1; id <= documents.lastId; id++) if (documents.isLive(id)) keys.push(documents.keyOf(id));
    return keys;
  }

  private drop(index: SearchIndex): void {
    this.byName.delete(index.schema.name);
    for (const [alias, target] of this.aliases) if (target === index) this.aliases.delete(alias);
    this.usageOf(index).end();
    this.indexer.drop(index);
  }

  private listen(): void {
    this.engine.keyspace.store.feed.subscribe(this);
  }

  private definitions(): Definition[] {
    const all = new Map([...this.byName.values()].map((index) => [index, [] as string[]]));
    for (const [alias, index] of this.aliases) all.get(index)?.push(alias);
    return [...all].map(([{ schema }, aliases]) => ({ schema, aliases }));
  }

  /** A temporary index has gone unused for its time. No command is running. */
  private expire(index: SearchIndex): void {
    const { feed } = this.engine.keyspace.store;
    this.retire(index, true, (words) => feed.addEffect(INDEXED_DATABASE, words, 'server'));
    feed.housekeeping++;
    feed.commit();
  }
}

export function catalogOf({ services }: Pick<Context, 'services'>): Catalog {
  return services.persistence.dataset.keyless.named(INDEXES_RECORD) as Catalog;
}
