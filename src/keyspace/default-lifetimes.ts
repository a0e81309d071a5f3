import type { Config } from '../config/config';
import { NO_ENTRY } from '../storage/column';
import { ByteQueue, QueueReader } from '../support/byte-queue';
import { Bytes } from '../support/bytes';
import type { Author, ChangeListener } from './change-feed';
import type { Database } from './database';
import { HAS_DEADLINE, IS_EXEMPT } from './entry-flags';
import type { KeyEvent } from './key-events';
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
    private readonly databases: readonly Database[],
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

  changed(db: number, key: Bytes, event: KeyEvent, author: Author): void {
    // A replayed command is followed by whatever deadline it was given the first time.
    if (event === 'del' || author === 'server' || this.store.expiry.isReplaying) return;
    this.written.addNumber(db);
    this.written.addNumber(Number(event === 'persist'));
    this.written.addWord(key);
  }

  apply(): void {
    const { entries, clock } = this.store;
    const { reader } = this;
    const key = Bytes.empty();
    for (reader.rewind(); !reader.done; ) {
      const database = this.databases[reader.number()];
      const isPersisted = reader.number() === 1;
      const id = database.peek(reader.word(key));
      if (id === NO_ENTRY || entries.hasFlag(id, HAS_DEADLINE | IS_EXEMPT)) continue;
      if (isPersisted) database.exempt(id);
      else database.setLifetimes(id, lifetimesFrom(clock.now, this.spans));
    }
    this.written.clear();
  }
}
