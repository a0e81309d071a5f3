import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type Frame, FrameReader, textOf } from './frame';

export type Protocol = 2 | 3;
export const PROTOCOLS: readonly Protocol[] = [2, 3];

export interface Address {
  host: string;
  port: number;
}

const REPLY_TIMEOUT_MS = 10_000;

export function encodeCommand(args: string[]): string {
  let request = `*${args.length}\r\n`;
  for (const arg of args) request += `$${arg.length}\r\n${arg}\r\n`;
  return request;
}

/** A client that interprets nothing: bytes go out, frames come back in order. */
export class Connection {
  private readonly received: Frame[] = [];
  private failure?: Error;
  private wake?: () => void;

  private constructor(private readonly socket: Socket) {
    const reader = new FrameReader();
    socket.on('data', (chunk) => {
      try {
        for (const frame of reader.feed(chunk)) this.received.push(frame);
      } catch (error) {
        this.failure = error as Error;
      }
      this.wake?.();
    });
    // A reset is one more way for a server to hang up, and 'close' follows it.
    socket.on('error', () => {});
    socket.on('close', () => this.wake?.());
  }

  static async open({ host, port }: Address, protocol: Protocol = 2): Promise<Connection> {
    const socket = connect({ host, port, noDelay: true });
    await once(socket, 'connect');
    const connection = new Connection(socket);
    if (protocol === 3) await connection.expect('HELLO', '3');
    return connection;
  }

  write(bytes: string): void {
    this.socket.write(bytes, 'latin1');
  }

  /** The next replies. Those that a hang-up cut off are `closed` frames. */
  async read(count: number): Promise<Frame[]> {
    const timer = setTimeout(() => {
      this.failure = new Error(`no reply within ${REPLY_TIMEOUT_MS / 1000} seconds`);
      this.wake?.();
    }, REPLY_TIMEOUT_MS);
    while (this.received.length < count && !this.failure && !this.socket.closed) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    clearTimeout(timer);
    if (this.failure) throw this.failure;
    const frames = this.received.splice(0, count);
    while (frames.length < count) frames.push({ type: 'closed' });
    return frames;
  }

  pipeline(commands: string[][]): Promise<Frame[]> {
    this.write(commands.map(encodeCommand).join(''));
    return this.read(commands.length);
  }

  /** For the tools' own housekeeping: a refusal closes the connection and throws. */
  async expect(...args: string[]): Promise<Frame> {
    const [reply] = await this.pipeline([args]);
    if (reply.type !== 'error' && reply.type !== 'closed') return reply;
    this.close();
    throw new Error(`${args.join(' ')} failed: ${textOf(reply) || 'connection closed'}`);
  }

  close(): void {
    this.socket.destroy();
  }
}

/** Runs one housekeeping command on a connection of its own. */
export async function ask(address: Address, ...args: string[]): Promise<string> {
  const connection = await Connection.open(address);
  try {
    return textOf(await connection.expect(...args));
  } finally {
    connection.close();
  }
}
