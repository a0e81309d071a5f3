import type { Author, ChangeListener } from '../keyspace/change-feed';
import { type FeedEvent, KEY_EVENTS_BY_CLASS } from '../keyspace/key-events';
import type { Keyspace } from '../keyspace/keyspace';
import type { Bytes } from '../support/bytes';
import type { Value } from '../types/collection';
import type { ValueType } from '../types/value-type';
import type { PubSub } from './pubsub';
import { SubkeyNotifications } from './subkey-notifications';

/** Adds the classes that no one command stands for. */
const EVENTS_BY_CLASS = {
  ...KEY_EVENTS_BY_CLASS,
  n: ['new'],
  m: ['keymiss'],
  o: ['overwritten'],
  c: ['type_changed'],
} as const;

/** Redis tells of an overwrite after these events, and before any other. */
const ARRIVALS: ReadonlySet<FeedEvent> = new Set(['rename_to', 'copy_to', 'restore']);
/** These may store a whole value, but don't count as overwriting the old one. */
const UPDATES: ReadonlySet<FeedEvent> = new Set(['incrby', 'incrbyfloat', 'pfadd', 'edited', 'loaded']);

/** Keyspace notifications: publishes what the change feed reports. */
export class Notifications implements ChangeListener {
  private events: ReadonlySet<string> = new Set();
  private onKeyChannels = false;
  private onEventChannels = false;
  private readonly subkeys: SubkeyNotifications;
  /** The type of a value that has been overwritten, until the event that says by what. */
  private overwritten: ValueType<Value> | undefined = undefined;

  constructor(
    private readonly keyspace: Keyspace,
    private readonly pubSub: PubSub,
  ) {
    this.subkeys = new SubkeyNotifications(keyspace.store.feed, pubSub);
  }

  /** Takes the letters of `notify-keyspace-events`, with `A` spelled out. */
  configure(letters: string): void {
    const { feed } = this.keyspace.store;
    const classes = Object.entries(EVENTS_BY_CLASS).filter(([letter]) => letters.includes(letter));
    this.events = new Set(classes.flatMap(([, events]) => events));
    this.onKeyChannels = letters.includes('K');
    this.onEventChannels = letters.includes('E');
    if (this.events.size > 0 && (this.onKeyChannels || this.onEventChannels)) feed.subscribe(this);
    else feed.unsubscribe(this);
    this.subkeys.configure(letters);
  }

  willOverwrite(type: ValueType<Value>): void {
    if (this.events.has('overwritten') || this.events.has('type_changed')) this.overwritten = type;
  }

  created(db: number, key: Bytes, isLoaded: boolean): void {
    if (!isLoaded) this.announce(db, key, 'new');
  }

  changed(db: number, key: Bytes, event: FeedEvent, author: Author): void {
    const { overwritten } = this;
    const isOnTheWay = event === 'replaced' || event === 'rename_from' || (author === 'server' && event !== 'loaded');
    if (overwritten === undefined || isOnTheWay) {
      this.announce(db, key, event);
      return;
    }
    this.overwritten = undefined;
    if (ARRIVALS.has(event)) this.announce(db, key, event);
    if (!UPDATES.has(event)) this.announceOverwrite(db, key, overwritten);
    if (!ARRIVALS.has(event)) this.announce(db, key, event);
  }

  missed(db: number, key: Bytes): void {
    this.announce(db, key, 'keymiss');
  }

  private announceOverwrite(db: number, key: Bytes, oldType: ValueType<Value>): void {
    this.announce(db, key, 'overwritten');
    if (this.keyspace.databases[db].peekEvenOverdue(key)?.type !== oldType) this.announce(db, key, 'type_changed');
  }

  private announce(db: number, key: Bytes, event: string): void {
    if (!this.pubSub.hasAudience || !this.events.has(event)) return;
    const name = key.toString();
    if (this.onKeyChannels) this.pubSub.publish(`__keyspace@${db}__:${name}`, event);
    if (this.onEventChannels) this.pubSub.publish(`__keyevent@${db}__:${event}`, name);
  }
}
