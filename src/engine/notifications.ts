import type { ChangeFeed, ChangeListener } from '../keyspace/change-feed';
import { type FeedEvent, KEY_EVENTS_BY_CLASS } from '../keyspace/key-events';
import type { Bytes } from '../support/bytes';
import type { PubSub } from './pubsub';

/** Adds the two classes that report no change to a value: `n` for a new key, and `m` for a miss. */
const EVENTS_BY_CLASS = { ...KEY_EVENTS_BY_CLASS, n: ['new'], m: ['keymiss'] } as const;

/** Keyspace notifications: publishes what the change feed reports. */
export class Notifications implements ChangeListener {
  private events: ReadonlySet<string> = new Set();
  private onKeyChannels = false;
  private onEventChannels = false;

  constructor(
    private readonly feed: ChangeFeed,
    private readonly pubSub: PubSub,
  ) {}

  /** Takes the letters of `notify-keyspace-events`, with `A` spelled out. */
  configure(letters: string): void {
    const classes = Object.entries(EVENTS_BY_CLASS).filter(([letter]) => letters.includes(letter));
    this.events = new Set(classes.flatMap(([, events]) => events));
    this.onKeyChannels = letters.includes('K');
    this.onEventChannels = letters.includes('E');
    if (this.events.size > 0 && (this.onKeyChannels || this.onEventChannels)) this.feed.subscribe(this);
    else this.feed.unsubscribe(this);
  }

  created(db: number, key: Bytes, isLoaded: boolean): void {
    if (!isLoaded) this.announce(db, key, 'new');
  }

  changed(db: number, key: Bytes, event: FeedEvent): void {
    this.announce(db, key, event);
  }

  missed(db: number, key: Bytes): void {
    this.announce(db, key, 'keymiss');
  }

  private announce(db: number, key: Bytes, event: string): void {
    if (!this.pubSub.hasAudience || !this.events.has(event)) return;
    const name = key.toString();
    if (this.onKeyChannels) this.pubSub.publish(`__keyspace@${db}__:${name}`, event);
    if (this.onEventChannels) this.pubSub.publish(`__keyevent@${db}__:${event}`, name);
  }
}
