import type { PeerReply } from '../../replication/peer';
import { encodeUtf8 } from '../../support/bytes';
import { splitWords } from '../../support/split-words';
import { helpOn } from './command-help';
import type { Connection } from './connection';
import { formatForPeople, formatRaw } from './format-reply';

/** After these, the server speaks unasked. */
const STREAMING = /^([ps]?subscribe|monitor)$/i;

/** Runs commands and prints their replies. */
export class Session {
  hasFailed = false;

  constructor(
    readonly connection: Connection,
    private readonly isRaw: boolean,
  ) {
    connection.onMessage = (message) => this.print(message);
  }

  async run(command: readonly string[]): Promise<void> {
    const [name, ...args] = command;
    if (/^(help|\?)$/i.test(name)) return console.log(helpOn(args));
    if (/^hello$/i.test(name) && args[0] === '3') return this.print(new Error('ERR this client speaks only RESP2'));
    const isShutdown = /^shutdown$/i.test(name);
    if (isShutdown) await this.connection.open();
    const reply = await this.connection.call(command).catch((error) => {
      // A shutdown that works has no reply.
      if (!isShutdown) throw error;
    });
    if (reply === undefined) return;
    this.print(reply);
    if (STREAMING.test(name) && !(reply instanceof Error) && reply !== 'QUEUED') await this.connection.untilClosed();
  }

  /** Gives false if the line asks to leave. */
  async runLine(line: string): Promise<boolean> {
    const command = splitWords(encodeUtf8(line));
    if (/^(quit|exit)$/i.test(command?.[0] ?? '')) return false;
    if (command === undefined) this.print(new Error('ERR unbalanced quotes'));
    else if (command.length > 0) await this.run(command);
    return true;
  }

  async scan(pattern = '*', count = '10'): Promise<void> {
    let cursor = '0';
    do {
      const reply = await this.connection.call(['SCAN', cursor, 'MATCH', encodeUtf8(pattern), 'COUNT', count]);
      if (!Array.isArray(reply) || !Array.isArray(reply[1])) throw new Error(`SCAN was refused: ${formatRaw(reply)}`);
      for (const key of reply[1]) this.print(key);
      cursor = String(reply[0]);
    } while (cursor !== '0');
  }

  private print(reply: PeerReply): void {
    this.hasFailed ||= reply instanceof Error;
    process.stdout.write(`${this.isRaw ? formatRaw(reply) : formatForPeople(reply)}\n`, 'latin1');
  }
}
