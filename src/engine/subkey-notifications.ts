import type { ChangeFeed, ChangeListener, Fields } from '../keyspace/change-feed';
import type { KeyEvent } from '../keyspace/key-events';
import type { Bytes } from '../support/bytes';
import type { PubSub } from './pubsub';

/** Publishes which fields of a hash have changed, on the channels that the letters S, T, I and V turn on. */
export class SubkeyNotifications implements ChangeListener {
  private letters = '';

  constructor(
    private readonly feed: ChangeFeed,
    private readonly pubSub: PubSub,
  ) {}

  configure(letters: string): void {
    this.letters = letters;
    if (letters.includes('h') && /[STIV]/.test(letters)) this.feed.subscribe(this);
    else this.feed.unsubscribe(this);
  }

  fieldsChanged(db: number, key: Bytes, event: KeyEvent, fields: Fields): void {
    const { letters, pubSub } = this;
    if (!pubSub.hasAudience) return;
    const name = key.toString();
    const subkeys = fields.map((field) => field.toString());
    const list = subkeys.map(withLength).join(',');
    if (letters.includes('S')) pubSub.publish(`__subkeyspace@${db}__:${name}`, `${event}|${list}`);
    if (letters.includes('T')) pubSub.publish(`__subkeyevent@${db}__:${event}`, `${withLength(name)}|${list}`);
    // On these channels a newline ends the key, so a key that holds one could pass for another.
    if (letters.includes('I') && !name.includes('\n')) {
      for (const subkey of subkeys) pubSub.publish(`__subkeyspaceitem@${db}__:${name}\n${subkey}`, event);
    }
    if (letters.includes('V')) pubSub.publish(`__subkeyspaceevent@${db}__:${event}|${name}`, list);
  }
}

function withLength(bytes: string): string {
  return `${bytes.length}:${bytes}`;
}
