import type { Config } from '../config/config';
import { NO_ENTRY } from '../storage/column';
import { ByteQueue, QueueReader } from '../support/byte-queue';
import { Bytes } from '../support/bytes';
import type { Author, ChangeListener } from './change-feed';
import { WritableEntry } from './entry';
import { HAS_DEADLINE, IS_EXEMPT } from './entry-flags';
import { type FeedEvent, isSilent } from './key-events';
import type { KeyTable } from './key-table';
import { lifetimesFrom, type Spans } from './lifetimes';
import type { Store } from './store';

/** `default-ttl` and `default-idle`. It notes the keys that a command writes, and looks at them once it has ended. */
export class DefaultLifetimes implements ChangeListener {
  isOn = false;
  private spans: Spans = { maxAge: 0, idle: 0, stale: 0 };
  /** For each key: its database, whether PERSIST wrote it, and its name. */
  private readonly written = new ByteQueue();
  private readonly reader = new QueueReader(this.written);

  constructor(
    private readonly tables: readonly KeyTable[],
    private readonly store: Store,
    config: Config,
  ) {
    const configure = (): void => {
      this.spans = { maxAge: config.get('default-ttl'), idle: config.get('default-idle'), stale: 0 };
      this.isOn = this.spans.maxAge > 0 || this.spans.idle > 0;
      if (this.isOn) store.feed.subscribe(this);
      else store.feed.unsubscribe(this);
    };
    config.watch('default-ttl', configure);
    config.watch('default-idle', configure);
  }

  changed(db: number, key: Bytes, event: FeedEvent, author: Author): void {
    // A replayed command is followed by whatever deadline it was given the first time.
    if (event === 'del' || isSilent(event) || author === 'server' || this.store.expiry.isReplaying) return;
    this.written.addNumber(db);
    this.written.addNumber(Number(event === 'persist'));
    this.written.addWord(key);
  }

  apply(): void {
    const { entries, clock } = this.store;
    const { reader } = this;
    const key = Bytes.empty();
    for (reader.rewind(); !reader.done; ) {
      const table = this.tables[reader.number()];
      const isPersisted = reader.number() === 1;
      const id = table.find(reader.word(key));
      if (id === NO_ENTRY || entries.hasFlag(id, HAS_DEADLINE | IS_EXEMPT)) continue;
      const entry = new WritableEntry(table, id);
      if (isPersisted) {
        entry.exempt();
      } else {
        entry.setLifetimes(lifetimesFrom(clock.now, this.spans));
        table.changedSilently(id, 'retimed', 'command');
      }
    }
    this.written.clear();
  }
}
