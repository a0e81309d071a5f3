import { type Address, ask, Connection, encodeCommand } from '../wire/connection';
import { type Frame, itemsOf, textOf } from '../wire/frame';

const SETTING = 'notify-keyspace-events';

/** Collects a server's keyspace notifications while a script runs. */
export class EventLog {
  private constructor(
    private readonly address: Address,
    private readonly connection: Connection,
  ) {}

  static async open(address: Address, classes: string): Promise<EventLog> {
    const connection = await Connection.open(address);
    await connection.expect('CONFIG', 'SET', SETTING, `E${classes}`);
    await connection.expect('PSUBSCRIBE', '__keyevent@*');
    return new EventLog(address, connection);
  }

  /** Everything so far, as an array of `database event key`. */
  async read(): Promise<Frame> {
    this.connection.write(encodeCommand(['PING']));
    const items: Frame[] = [];
    for (;;) {
      const [frame] = await this.connection.read(1);
      const [kind, , channel, key] = itemsOf(frame).map(textOf);
      if (kind !== 'pmessage') return { type: 'array', items };
      items.push({ type: 'bulk', text: `${channel.replace(/^__keyevent@(\d+)__:/, '$1 ')} ${key}` });
    }
  }

  async close(): Promise<void> {
    this.connection.close();
    await ask(this.address, 'CONFIG', 'SET', SETTING, '');
  }
}
