import { connect, type Socket } from 'node:net';
import RedisParser from 'redis-parser';
import { encodeCommand } from '../protocol/encode';
import { clearTimeout, setTimeout } from '../support/real-time';

/** A RESP2 reply. A status is a string, and a bulk string a Buffer. */
export type PeerReply = Buffer | string | number | null | Error | PeerReply[];

/** A connection to another server. An error reply is a value; only a failure of the link rejects. */
export class Peer {
  isConnected = false;
  /** Gets replies that answer no request, such as a subscriber's messages. */
  onMessage: (reply: PeerReply) => void = () => {};
  readonly socket: Socket;
  private readonly waiting: { resolve(reply: PeerReply): void; reject(error: Error): void }[] = [];
  private failure: Error | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** It gives up after `patience` milliseconds without a reply, unless that is 0. */
  constructor(address: { host: string; port: number } | { path: string }, patience: number) {
    let isStatus = false;
    const deliver = (reply: PeerReply): void => {
      const request = this.waiting.shift();
      if (request === undefined) this.onMessage(reply);
      else request.resolve(isStatus && Buffer.isBuffer(reply) ? reply.toString() : reply);
      isStatus = false;
    };
    const parser = new RedisParser({
      returnBuffers: true,
      returnReply: deliver,
      returnError: deliver,
      returnFatalError: (error: Error) => this.socket.destroy(error),
    });
    this.socket = connect({ ...address, noDelay: true }, () => {
      this.isConnected = true;
    });
    if (patience > 0)
      this.timer = setTimeout(() => this.socket.destroy(new Error('timed out')), Math.min(patience, 2 ** 31 - 1));
    this.socket.on('data', (chunk) => {
      this.timer?.refresh();
      isStatus = chunk.toString('latin1', 0, 1) === '+';
      parser.execute(chunk);
    });
    this.socket.on('error', (error) => {
      this.failure = error;
    });
    this.socket.on('close', () => {
      clearTimeout(this.timer);
      this.failure ??= new Error('the server closed the connection');
      for (const { reject } of this.waiting.splice(0)) reject(this.failure);
    });
  }

  call(words: readonly string[]): Promise<PeerReply> {
    if (this.failure !== undefined) return Promise.reject(this.failure);
    this.socket.write(encodeCommand(words), 'latin1');
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  close(): void {
    this.socket.destroy();
  }
}
