import { once } from 'node:events';
import { createConnection, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A bulk string as it is sent. Here and below, strings hold one byte per character. */
export function bulk(text: string): string {
  return `$${text.length}\r\n${text}\r\n`;
}

/** A request as client libraries send it. */
export function request(...words: string[]): string {
  return `*${words.length}\r\n${words.map(bulk).join('')}`;
}

/** A plain socket, for tests of the bytes themselves. It takes replies off the network only when asked to. */
export class RawClient {
  private constructor(readonly socket: Socket) {}

  /** The socket is closed when the test ends. */
  static async connect(server: { port: number }): Promise<RawClient> {
    const socket = createConnection({ host: '127.0.0.1', port: server.port, noDelay: true });
    onTestFinished(() => void socket.destroy());
    await once(socket, 'connect');
    // A reset shows up as a read that ends early.
    socket.on('error', () => {});
    return new RawClient(socket);
  }

  /** Resolves once the system has taken the bytes. */
  send(bytes: string): Promise<void> {
    return new Promise((resolve) => this.socket.write(bytes, 'latin1', () => resolve()));
  }

  /** The next `length` bytes, or fewer if the connection closes first. */
  async read(length: number): Promise<string> {
    const { socket } = this;
    let bytes = '';
    while (bytes.length < length) {
      const chunk: Buffer | null = socket.read(Math.min(length - bytes.length, socket.readableLength || 1));
      if (chunk !== null) bytes += chunk.toString('latin1');
      else if (socket.destroyed) break;
      else await this.activity();
    }
    return bytes;
  }

  /** Everything up to the moment the server hangs up. */
  readToEnd(): Promise<string> {
    return this.read(Number.POSITIVE_INFINITY);
  }

  private activity(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.socket.off('readable', done).off('close', done);
        resolve();
      };
      this.socket.on('readable', done).on('close', done);
    });
  }
}
