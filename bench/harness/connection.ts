import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import RedisParser from 'redis-parser';

export const LOOPBACK = '127.0.0.1';

const BATCH_SIZE = 1000;
const REPLY_TIMEOUT_MS = 60_000;

/** A command and its arguments, in ASCII. */
export type Command = readonly string[];

interface Batch {
  unanswered: number;
  onReply?(reply: unknown): void;
  resolve(lastReply: unknown): void;
  reject(error: Error): void;
}

/** Commands in RESP, ready to send. */
export interface Pipeline {
  readonly bytes: Buffer;
  readonly commands: number;
}

function bulkString(text: string): string {
  return `$${text.length}\r\n${text}\r\n`;
}

export function encode(commands: readonly Command[]): Pipeline {
  const requests = commands.map((command) => `*${command.length}\r\n${command.map(bulkString).join('')}`);
  return { bytes: Buffer.from(requests.join(''), 'latin1'), commands: commands.length };
}

/** A minimal client, for one caller at a time. Any error reply ends it: a benchmark of errors measures nothing. */
export class Connection {
  private batch: Batch | undefined;

  private constructor(private readonly socket: Socket) {
    const parser = new RedisParser({
      returnReply: (reply: unknown): void => {
        this.batch?.onReply?.(reply);
        if (this.batch && --this.batch.unanswered === 0) this.batch.resolve(reply);
      },
      returnError: (error: Error): void => void socket.destroy(error),
    });
    socket.on('data', (chunk) => parser.execute(chunk));
    socket.on('error', (error) => this.batch?.reject(error));
    socket.on('close', () => this.batch?.reject(new Error('the server closed the connection')));
  }

  static async open(port: number): Promise<Connection> {
    const socket = connect({ host: LOOPBACK, port, noDelay: true });
    await once(socket, 'connect');
    return new Connection(socket);
  }

  call(...command: Command): Promise<unknown> {
    return this.send(encode([command]));
  }

  /** Sends `count` commands in pipelined batches. */
  async load(count: number, commandAt: (index: number) => Command, onReply?: Batch['onReply']): Promise<void> {
    for (let first = 0; first < count; first += BATCH_SIZE) {
      const length = Math.min(BATCH_SIZE, count - first);
      await this.send(encode(Array.from({ length }, (_, offset) => commandAt(first + offset))), onReply);
    }
  }

  close(): void {
    this.socket.destroy();
  }

  /** Gives the last reply, once all have come. */
  send({ bytes, commands }: Pipeline, onReply?: Batch['onReply']): Promise<unknown> {
    const timeout = setTimeout(() => this.socket.destroy(new Error('the server stopped answering')), REPLY_TIMEOUT_MS);
    return new Promise((resolve, reject) => {
      this.batch = { unanswered: commands, onReply, resolve, reject };
      this.socket.write(bytes, (error) => error && reject(error));
    }).finally(() => clearTimeout(timeout));
  }
}
